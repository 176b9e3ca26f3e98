#pragma once

#include "accounts.h"
#include "hasher.h"

namespace polygate::access {

/// All of UserService but Authenticate.
std::unique_ptr<Pinned> serve_users(Bus& bus, Accounts& accounts, Hasher& hasher);

}  // namespace polygate::access
