// The decoders of the history file, which also read what gateways send to a centre.

#include "block.h"
#include "compression.h"
#include "fuzzer.h"
#include "polygate/database.h"
#include "series.h"

namespace polygate::archive {
namespace {

using fuzzing::require;

void take_block(std::string_view block) {
  const auto samples = decode_block(block);
  const auto points = decode_points(block, 0);
  const auto again = decode_block(encode_block(samples).joined());
  require(again.size() == samples.size() && points.size() == samples.size(), "the counts differ");
  for (std::size_t index = 0; index < samples.size(); ++index) {
    const auto& sample = samples[index];
    require(same_value(again[index].value, sample.value) && again[index].time == sample.time &&
                again[index].quality == sample.quality && points[index].time == sample.time,
            "a round trip changes a sample");
  }
  summarize(samples);
}

void take_entries(std::string_view entries) {
  Series series(1, "a", 0);
  for (ByteReader reader(entries); !reader.at_end();) series.replay(Entry::read(reader));
  PageBuilder page({});
  series.read(page);
}

void take_frame(std::string_view frame) { take_block(decompress(frame)); }

void take_fields(std::string_view fields) {
  for (ByteReader reader(fields); !reader.at_end();) format_value(reader.value());
}

}  // namespace
}  // namespace polygate::archive

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace polygate::archive;
  for (const auto take : {take_block, take_entries, take_frame, take_fields}) {
    try {
      take(polygate::fuzzing::text_of(data, size));
    } catch (const polygate::DatabaseError&) {
      // That is how a decoder refuses.
    }
  }
  return 0;
}
