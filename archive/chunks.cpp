#include "chunks.h"

#include "block.h"
#include "bytes.h"
#include "schema.h"
#include "summary.h"

namespace polygate::archive {
namespace {

// After a clock step chunks overlap in time, so any later one may hold an early sample. Their
// summaries tell which are worth decoding.
void read_full_chunks(Database& database, std::int64_t tag, PageBuilder& page) {
  auto data = database.prepare("SELECT data FROM chunk_data WHERE id = ?");
  auto chunks = database.prepare(
      "SELECT sequence, count, earliest, latest, data_id FROM chunks "
      "WHERE tag = ? AND latest >= ? ORDER BY latest, sequence");
  chunks.with(tag, micros_of(page.query().from.time));
  while (chunks.next()) {
    const auto sequence = checked_sequence(chunks.integer(0));
    const auto count = checked_sequence(chunks.integer(1));
    const Position lowest{time_at(chunks.integer(2)), sequence};
    const Position highest{time_at(chunks.integer(3)), sequence + count - 1};
    if (!page.wants(lowest, highest)) continue;

    if (!data.with(chunks.integer(4)).next()) damaged("a chunk is missing");
    const auto samples = decode_chunk(data.bytes(0));
    if (std::ssize(samples) != count) damaged("a chunk does not match its summary");
    page.offer(sequence, samples);
  }
}

}  // namespace

std::vector<Reading> decode_chunk(std::string_view chunk) {
  return decode_block(decompress(chunk));
}

ChunkWriter::ChunkWriter(Database& database, Compressor& compressor, std::int64_t next_event)
    : compressor_(compressor),
      next_event_(next_event),
      take_open_(
          database.prepare("DELETE FROM open_chunks WHERE tag = ? RETURNING sequence, data")),
      add_open_(database.prepare("INSERT INTO open_chunks VALUES (?, ?, ?)")),
      add_data_(database.prepare("INSERT INTO chunk_data (data) VALUES (?)")),
      add_summary_(database.prepare("INSERT INTO chunks VALUES (?, ?, ?, ?, ?, "
                                    "last_insert_rowid(), ?, ?, ?, ?, ?, ?, ?, ?)")),
      advance_tag_(database.prepare("UPDATE tags SET compacted = ? WHERE id = ?")) {}

std::size_t ChunkWriter::append(std::int64_t tag, std::int64_t sequence,
                                std::vector<Reading> samples, bool seal) {
  written_ = page_bytes;
  advance_tag_.with(sequence + std::ssize(samples), tag).run();
  for (take_open_.with(tag); take_open_.next();) {
    const auto open = decode_chunk(take_open_.bytes(1));
    sequence -= std::ssize(open);
    if (take_open_.integer(0) != sequence) damaged("an open chunk is out of sequence");
    samples.insert(samples.begin(), open.begin(), open.end());
  }

  std::span<const Reading> rest = samples;
  while (rest.size() > 1) {
    auto count = full_block(rest.first(rest.size() - 1));
    if (count == 0 && !seal) break;
    if (count == 0) count = rest.size() - 1;
    add_full_chunk(tag, sequence, rest.first(count));
    sequence += static_cast<std::int64_t>(count);
    rest = rest.subspan(count);
  }
  if (!rest.empty()) add_open_.with(tag, sequence, Blob{compress(rest)}).run();
  return written_;
}

std::string ChunkWriter::compress(std::span<const Reading> samples) {
  const auto [forms, times, values] = encode_block(samples);
  written_ += forms.size() + times.size() + values.size();
  return compressor_.compress({forms, times, values});
}

void ChunkWriter::add_full_chunk(std::int64_t tag, std::int64_t sequence,
                                 std::span<const Reading> samples) {
  add_data_.with(Blob{compress(samples)}).run();
  written_ += page_bytes;
  const auto summary = summarize(samples);
  add_summary_
      .with(tag, micros_of(summary.latest), sequence, std::ssize(samples),
            micros_of(summary.earliest), summary.numbers, summary.least, summary.most,
            summary.first, summary.last, std::optional(summary.seconds),
            std::optional(summary.area), next_event_)
      .run();
}

void read_chunks(Database& database, std::int64_t tag, PageBuilder& page) {
  read_full_chunks(database, tag, page);
  auto open = database.prepare("SELECT sequence, data FROM open_chunks WHERE tag = ?");
  if (open.with(tag).next()) {
    page.offer(checked_sequence(open.integer(0)), decode_chunk(open.bytes(1)));
  }
}

}  // namespace polygate::archive
