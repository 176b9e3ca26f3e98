#pragma once

#include "accounts.h"
#include "hasher.h"
#include "polygate/calls.h"
#include "throttle.h"

namespace polygate::access {

/// Serves Authenticate: tells doors whose credentials they have got, and slows down guessing.
class Doorman : public Pinned {
 public:
  Doorman(Host& host, const Accounts& accounts, Hasher& hasher);

 private:
  using Request = v1::AuthenticateRequest;
  using Question = ServerCall<Request, v1::AuthenticateResponse>;

  void check_token(const Question& call);
  void check_password(const Question& call);
  void judge(const Question& call);
  /// A try is paid for in advance, so that many at once gain nothing.
  Status charge(const Request& request);
  void refund(const Request& request, bool was_right);
  void audit(std::string text, const Request& request);

  Host& host_;
  const Accounts& accounts_;
  Hasher& hasher_;

  std::mutex mutex_;
  Throttle addresses_{5, std::chrono::minutes(1)};
  Throttle names_{20, std::chrono::minutes(1)};
  Throttle records_{30, std::chrono::seconds(10)};
  /// Where each user was right last. Guesses from elsewhere cannot lock them out there.
  std::map<std::string, std::string> homes_;
  Registration method_;
};

}  // namespace polygate::access
