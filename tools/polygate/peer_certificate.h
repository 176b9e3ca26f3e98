#pragma once

#include <string>

#include "polygate/time.h"

namespace polygate::cli {

/// In PEM, what the server at HOST:PORT presents. Nothing is verified, and nothing is sent to it.
Result<std::string> fetch_certificate(const std::string& address, Duration timeout);

}  // namespace polygate::cli
