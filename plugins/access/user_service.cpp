#include "user_service.h"

#include "polygate/calls.h"
#include "polygate/messages.h"
#include "secrets.h"

namespace polygate::access {
namespace {

using LogInCall = ServerCall<v1::LogInRequest, v1::LogInResponse>;
using IdentityCall = ServerCall<v1::GetIdentityRequest, v1::GetIdentityResponse>;
using PasswordCall = ServerCall<v1::ChangePasswordRequest, v1::ChangePasswordResponse>;
using UsersCall = ServerCall<v1::ListUsersRequest, v1::ListUsersResponse>;
using SetCall = ServerCall<v1::SetUserRequest, v1::SetUserResponse>;
using RemoveCall = ServerCall<v1::RemoveUserRequest, v1::RemoveUserResponse>;
using CreateCall = ServerCall<v1::CreateTokenRequest, v1::CreateTokenResponse>;
using TokensCall = ServerCall<v1::ListTokensRequest, v1::ListTokensResponse>;
using RevokeCall = ServerCall<v1::RevokeTokenRequest, v1::RevokeTokenResponse>;

constexpr Duration usual_login = std::chrono::days(30);
constexpr Duration longest_login = std::chrono::days(366);
constexpr Duration longest_token = std::chrono::days(100 * 366);
// More than strangers may have waiting, so that they cannot keep an admin from changing a password.
constexpr std::size_t most_waiting = 64;

template <class Response>
Response with_token(Accounts::NewToken made) {
  Response response;
  response.set_secret(std::move(made.secret));
  *response.mutable_token() = std::move(made.token);
  return response;
}

class UserService : public Pinned {
 public:
  UserService(Bus& bus, Accounts& accounts, Hasher& hasher)
      : bus_(bus), accounts_(accounts), hasher_(hasher) {
    add(&UserService::log_in);
    add(&UserService::identify);
    add(&UserService::change_password);
    add(&UserService::list_users);
    add(&UserService::set_user);
    add(&UserService::remove_user);
    add(&UserService::create_token);
    add(&UserService::list_tokens);
    add(&UserService::revoke_token);
  }

 private:
  template <class Request, class Response>
  void add(void (UserService::*handler)(const ServerCall<Request, Response>&)) {
    methods_.push_back(serve<Request, Response>(
        bus_, [this, handler](const auto& call) { (this->*handler)(call); }));
  }

  template <class Request, class Response>
  void reply_once_saved(const ServerCall<Request, Response>& call, Response response = {}) {
    accounts_.sync([call, response = std::move(response)](Status saved) {
      if (saved) return call.reply(response);
      saved.error().message.insert(0, "it holds, but may not outlive a restart: ");
      call.finish(saved);
    });
  }

  template <class Call>
  void with_hash(const Call& call, const std::function<void(const std::string&)>& use) {
    if (const auto valid = check_password_rules(call.request().password()); !valid)
      return call.finish(valid);
    const auto job = [call, use] {
      const auto hash = hash_password(call.request().password());
      hash ? use(*hash) : call.finish(failure(hash.error()));
    };
    if (!hasher_.add(job, most_waiting))
      call.finish(failure(ErrorCode::resource_exhausted, "too many passwords are waiting"));
  }

  void log_in(const LogInCall& call) {
    const auto& request = call.request();
    const auto lifetime = request.has_lifetime() ? from_message(request.lifetime()) : usual_login;
    if (lifetime > longest_login) return call.finish(invalid("a login lasts a year at most"));
    auto made = accounts_.issue(call.caller().name, request.label(), lifetime, true);
    if (!made) return call.finish(failure(made.error()));
    auto response = with_token<v1::LogInResponse>(std::move(*made));
    response.set_role(static_cast<v1::Role>(call.caller().role));
    reply_once_saved(call, std::move(response));
  }

  // NOLINTNEXTLINE(readability-convert-member-functions-to-static): add() takes members.
  void identify(const IdentityCall& call) {
    v1::GetIdentityResponse response;
    response.set_name(call.caller().name);
    response.set_role(static_cast<v1::Role>(call.caller().role));
    call.reply(std::move(response));
  }

  void change_password(const PasswordCall& call) {
    with_hash(call, [this, call](const std::string& hash) {
      const auto user = accounts_.set_user(call.caller().name, v1::ROLE_UNSPECIFIED, hash);
      user ? reply_once_saved(call) : call.finish(failure(user.error()));
    });
  }

  void list_users(const UsersCall& call) {
    v1::ListUsersResponse response;
    for (auto& user : accounts_.users()) *response.add_users() = std::move(user);
    call.reply(std::move(response));
  }

  void set_user(const SetCall& call) {
    const auto store = [this, call](const std::string& hash) {
      auto user = accounts_.set_user(call.request().name(), call.request().role(), hash);
      if (!user) return call.finish(failure(user.error()));
      v1::SetUserResponse response;
      *response.mutable_user() = std::move(*user);
      reply_once_saved(call, std::move(response));
    };
    call.request().has_password() ? with_hash(call, store) : store("");
  }

  void remove_user(const RemoveCall& call) {
    const auto removed = accounts_.remove_user(call.request().name());
    removed ? reply_once_saved(call) : call.finish(removed);
  }

  void create_token(const CreateCall& call) {
    const auto& request = call.request();
    const auto lifetime =
        request.has_lifetime() ? std::optional(from_message(request.lifetime())) : std::nullopt;
    if (lifetime > longest_token)
      return call.finish(invalid("a token lasts 100 years at most, or else for ever"));
    auto made = accounts_.issue(request.user(), request.label(), lifetime, false);
    if (!made) return call.finish(failure(made.error()));
    reply_once_saved(call, with_token<v1::CreateTokenResponse>(std::move(*made)));
  }

  void list_tokens(const TokensCall& call) {
    v1::ListTokensResponse response;
    for (auto& token : accounts_.tokens(call.caller())) *response.add_tokens() = std::move(token);
    call.reply(std::move(response));
  }

  void revoke_token(const RevokeCall& call) {
    const auto revoked = accounts_.revoke(call.request().id(), call.caller());
    revoked ? reply_once_saved(call) : call.finish(revoked);
  }

  Bus& bus_;
  Accounts& accounts_;
  Hasher& hasher_;
  std::vector<Registration> methods_;
};

}  // namespace

std::unique_ptr<Pinned> serve_users(Bus& bus, Accounts& accounts, Hasher& hasher) {
  return std::make_unique<UserService>(bus, accounts, hasher);
}

}  // namespace polygate::access
