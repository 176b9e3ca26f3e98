#include "frames.h"

#include "compression.h"
#include "polygate/database.h"
#include "polygate/text.h"

namespace polygate::link {

std::string to_frame(std::string_view bytes) {
  thread_local archive::Compressor compressor;
  return compressor.compress({bytes});
}

Result<std::string> from_frame(std::string_view frame) {
  try {
    return archive::decompress(frame);
  } catch (const DatabaseError&) {
    return invalid("it is no sound zstd frame of at most " + format_size(archive::largest_frame));
  }
}

}  // namespace polygate::link
