#include "polygate/program.h"

#include <algorithm>

#include "polygate/text.h"

namespace polygate {

std::string include_key(std::string_view written) {
  auto key = lower_case(written);
  std::ranges::replace(key, '\\', '/');
  return std::filesystem::path(key).lexically_normal().string();
}

}  // namespace polygate
