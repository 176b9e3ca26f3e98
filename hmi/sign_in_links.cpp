#include "sign_in_links.h"

#include <fmt/format.h>
#include <openssl/crypto.h>
#include <openssl/rand.h>

#include "polygate/calls.h"
#include "polygate/text.h"
#include "polygate/v1/hmi.pb.h"
#include "polygate/v1/users.pb.h"

namespace polygate::hmi {
namespace {

using CreateCall = ServerCall<v1::CreateSignInLinkRequest, v1::CreateSignInLinkResponse>;

constexpr Duration lifetime = std::chrono::minutes(15);
constexpr std::size_t most_links = 32;

}  // namespace

SignInLinks::SignInLinks(Host& host, std::string origin) : host_(host), origin_(std::move(origin)) {
  method_ = serve<v1::CreateSignInLinkRequest, v1::CreateSignInLinkResponse>(
      host.bus(), [this](const CreateCall& order) {
        const auto answer = [this, order](const v1::ListUsersResponse& list) {
          const auto& name = order.request().user();
          const bool exists =
              std::any_of(list.users().begin(), list.users().end(),
                          [&](const v1::User& user) { return user.name() == name; });
          const auto url =
              exists ? create(name)
                     : failure(ErrorCode::not_found, "there is no user " + in_quotes(name));
          if (!url) return order.finish(failure(url.error()));
          v1::CreateSignInLinkResponse response;
          response.set_url(*url);
          order.reply(response);
        };
        call<v1::ListUsersResponse>(host_.bus(), order.caller(), v1::ListUsersRequest(), answer,
                                    nullptr);
      });
}

// The code follows a #, so that browsers keep it out of requests, and thus out of proxies' logs.
Result<std::string> SignInLinks::create(const std::string& user) {
  std::array<unsigned char, 16> bytes{};
  if (RAND_bytes(bytes.data(), bytes.size()) != 1)
    return failure(ErrorCode::internal, "there are no random numbers");
  const std::lock_guard lock(mutex_);
  if (links_.size() == most_links) links_.erase(links_.begin());
  links_.push_back(
      {fmt::format("{:02x}", fmt::join(bytes, "")), user, host_.clock().monotonic() + lifetime});
  return fmt::format("{}/#/link/{}", origin_, links_.back().code);
}

Result<std::string> SignInLinks::redeem(const std::string& code) {
  const std::lock_guard lock(mutex_);
  for (auto& link : links_) {
    if (link.code.size() == code.size() &&
        CRYPTO_memcmp(link.code.data(), code.data(), code.size()) == 0 &&
        std::exchange(link.end, MonoTime::min()) > host_.clock().monotonic())
      return link.user;
  }
  return failure(ErrorCode::unauthenticated, "this link has been used, or has expired");
}

}  // namespace polygate::hmi
