#pragma once

#include <string>
#include <string_view>

#include "polygate/result.h"

namespace polygate::link {

/// So many random bytes, in hexadecimal.
std::string random_hex(std::size_t bytes);
std::uint64_t random_number();

/// With it a gateway recognises the centre, and the centre the gateway.
struct Token {
  /// The fingerprint of the centre's certificate.
  std::string centre;
  std::string secret;

  static Token make(std::string centre) { return {std::move(centre), random_hex(16)}; }
  static Result<Token> parse(std::string_view text);
  std::string text() const;
};

}  // namespace polygate::link
