#pragma once

#include <filesystem>
#include <string_view>

#include "polygate/result.h"

namespace polygate {

/// Writes the file whole or not at all, whenever the power goes. It makes the folders it needs.
Status write_whole_file(const std::filesystem::path& path, std::string_view bytes, unsigned mode);

}  // namespace polygate
