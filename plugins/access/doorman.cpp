#include "doorman.h"

#include <fmt/core.h>

#include "polygate/text.h"
#include "secrets.h"

namespace polygate::access {
namespace {

constexpr std::size_t most_waiting = 16;
constexpr std::size_t longest_field = 1024;

v1::AuthenticateResponse welcome(const Caller& caller, const std::string& token_id = "") {
  v1::AuthenticateResponse response;
  response.set_name(caller.name);
  response.set_token_id(token_id);
  response.set_role(static_cast<v1::Role>(caller.role));
  return response;
}

tl::unexpected<Error> wrong_password() {
  return failure(ErrorCode::unauthenticated, "the name or the password is wrong");
}

}  // namespace

Doorman::Doorman(Host& host, const Accounts& accounts, Hasher& hasher)
    : host_(host),
      accounts_(accounts),
      hasher_(hasher),
      method_(serve<Request, v1::AuthenticateResponse>(host.bus(), [this](const Question& call) {
        call.request().token().empty() ? check_password(call) : check_token(call);
      })) {}

void Doorman::check_token(const Question& call) {
  const auto& token = call.request().token();
  if (const auto caller = accounts_.bearer_of(token))
    return call.reply(welcome(*caller, id_of(token)));
  call.finish(failure(ErrorCode::unauthenticated, "the token is unknown, revoked or expired"));
}

void Doorman::check_password(const Question& call) {
  const auto& request = call.request();
  if (std::max({request.name().size(), request.password().size(), request.address().size()}) >
      longest_field)
    return call.finish(wrong_password());
  if (const auto allowed = charge(request); !allowed) return call.finish(allowed);
  if (hasher_.add([this, call] { judge(call); }, most_waiting)) return;
  refund(request, false);
  call.finish(failure(ErrorCode::resource_exhausted, "too many are logging in; try again"));
}

void Doorman::judge(const Question& call) {
  const auto& request = call.request();
  const auto user = accounts_.find(request.name());
  if (is_password(request.password(), user ? user->password_hash() : "") && user) {
    refund(request, true);
    return call.reply(welcome({request.name(), static_cast<Role>(user->role())}));
  }
  // An unknown name may be a password that was typed in the wrong place.
  audit(user ? "a wrong password for " + in_quotes(request.name()) : "an unknown user", request);
  call.finish(wrong_password());
}

Status Doorman::charge(const Request& request) {
  const std::lock_guard lock(mutex_);
  const auto now = host_.clock().monotonic();
  const auto home = homes_.find(request.name());
  const bool is_at_home = home != homes_.end() && home->second == request.address();
  const auto wait = std::max(addresses_.wait_for(request.address(), now),
                             is_at_home ? Duration() : names_.wait_for(request.name(), now));
  if (wait > Duration())
    return failure(ErrorCode::resource_exhausted,
                   "too many wrong passwords; try again in " +
                       format_duration(std::chrono::ceil<std::chrono::seconds>(wait)));
  addresses_.charge(request.address(), now);
  names_.charge(request.name(), now);
  return {};
}

void Doorman::refund(const Request& request, bool was_right) {
  const std::lock_guard lock(mutex_);
  addresses_.refund(request.address());
  names_.refund(request.name());
  if (was_right) homes_[request.name()] = request.address();
}

// Guesses from many addresses must not push the plant's history out.
void Doorman::audit(std::string text, const Request& request) {
  {
    const std::lock_guard lock(mutex_);
    const auto now = host_.clock().monotonic();
    if (records_.wait_for("", now) > Duration()) return;
    records_.charge("", now);
    text = fmt::format("a login from {} failed: {}", printable(request.address()), text);
    if (records_.wait_for("", now) > Duration()) text += "; further ones may go unrecorded";
  }
  host_.report({EventKind::audit, Severity::warning, std::move(text)});
}

}  // namespace polygate::access
