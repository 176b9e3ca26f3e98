#pragma once

#include <string>
#include <string_view>

#include "polygate/result.h"

namespace polygate::link {

/// One zstd frame, of at most archive::largest_frame bytes.
std::string to_frame(std::string_view bytes);
/// Refuses one that would be larger, before it takes any memory for it.
Result<std::string> from_frame(std::string_view frame);

}  // namespace polygate::link
