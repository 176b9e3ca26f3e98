#pragma once

#include <mutex>

#include "polygate/plugin.h"

namespace polygate::hmi {

/// Serves CreateSignInLink. The links live in memory, and any thread may redeem one.
class SignInLinks : public Pinned {
 public:
  /// `origin` is https://HOST:PORT.
  SignInLinks(Host& host, std::string origin);

  /// The user whose link it is. It then works no more.
  Result<std::string> redeem(const std::string& code);

 private:
  struct Link {
    std::string code;
    std::string user;
    MonoTime end;
  };

  Result<std::string> create(const std::string& user);

  Host& host_;
  std::string origin_;
  std::mutex mutex_;
  std::vector<Link> links_;
  Registration method_;
};

}  // namespace polygate::hmi
