#pragma once

#include <filesystem>

#include "polygate/program.h"

namespace polygate::cli {

/// The files that a program includes, found by compiling it here. They may lie anywhere in the site
/// around it, or else in its own folder. Without `options`, those in that site count. The gateway
/// judges the program, so errors only end the search.
IncludedFiles find_includes(const std::filesystem::path& file, std::string dialect,
                            const std::string& program, const std::string& options);

}  // namespace polygate::cli
