#pragma once

#include "polygate/bus.h"

namespace polygate::doors {

/// What an `authorization` header holds: a token, or else a name and a password.
struct Credentials {
  std::string token;
  std::string name;
  std::string password;

  /// Reads `Bearer TOKEN` and `Basic BASE64`.
  static Result<Credentials> parse(std::string_view header);
  std::string header() const;
};

/// Asks the access plugin. A token is answered at once; for a password the thread waits.
Result<Caller> authenticate(Bus& bus, const Credentials& credentials, const std::string& address);

/// Whether the method wants its caller's password, and not a token.
bool takes_password(const Bus::Method& method);

}  // namespace polygate::doors
