#pragma once

#include <string>

#include "polygate/result.h"

namespace polygate::cli {

bool has_terminal();
/// From a terminal without an echo, or else the next line of standard input.
Result<std::string> read_password(const std::string& prompt);
/// On a terminal it asks twice.
Result<std::string> read_new_password();
/// False without a terminal.
bool confirm(const std::string& question);

}  // namespace polygate::cli
