#pragma once

#include <string>
#include <string_view>

#include "polygate/result.h"

// All the cryptography, which is libsodium's.

namespace polygate::access {

Status check_password_rules(std::string_view password);
/// These two take tens of milliseconds and 19 MiB.
Result<std::string> hash_password(const std::string& password);
/// It takes as long for an empty hash, which nothing matches.
bool is_password(const std::string& password, const std::string& hash);

/// A token reads pg_ID_SECRET. Its id is no secret, and names it in lists.
std::string make_token();
std::string id_of(std::string_view token);
std::string digest_of(std::string_view token);
bool is_token(std::string_view token, const std::string& digest);

}  // namespace polygate::access
