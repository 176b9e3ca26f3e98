#include <fmt/core.h>

#include "client.h"
#include "command_line.h"
#include "listing.h"
#include "polygate/messages.h"
#include "polygate/v1/hmi.pb.h"
#include "polygate/v1/users.pb.h"
#include "prompt.h"

namespace polygate::cli {
namespace {

Result<v1::Role> parse_role(const std::string& text) {
  const auto* const found = std::find(role_names.begin(), role_names.end(), text);
  if (found == role_names.end()) return invalid("a role is " + list_of(role_names));
  return static_cast<v1::Role>(found - role_names.begin() + 1);
}

Json to_json(const v1::User& user) {
  return Json::object({{"name", user.name()},
                       {"role", name_of_role(user.role())},
                       {"has_password", user.has_password()}});
}

std::vector<Json::Member> members_of(const v1::Token& token) {
  return {{"id", token.id()},
          {"user", token.user()},
          {"label", token.label()},
          {"created", from_message(token.created())},
          {"expires", token.has_expires() ? Json(from_message(token.expires())) : Json::null()}};
}

class UserVerbs : public Pinned {
 public:
  explicit UserVerbs(CommandLine& line) : remote_(line.remote()) {
    auto& users = line.add_family("users", "List, add, change or remove users");
    line.add_remote_verb(users, "list", "List the users", [this] { return list_users(); });
    auto& setter =
        line.add_remote_verb(users, "set", "Add or change a user", [this] { return set(); });
    setter.add_option("NAME", name_)->required();
    add_parsed(setter, "--role", role_, parse_role, "ROLE", list_of(role_names));
    setter.add_flag("--password", sets_password_, "Ask for one, or read it from standard input");
    line.add_remote_verb(users, "remove", "Remove a user and their tokens",
                         [this] { return remove(); })
        .add_option("NAME", name_)
        ->required();

    auto& tokens = line.add_family("tokens", "List, create or revoke tokens");
    line.add_remote_verb(tokens, "list", "List your tokens, or as an admin all",
                         [this] { return list_tokens(); });
    auto& maker = line.add_remote_verb(tokens, "create", "Print a new token for a machine's user",
                                       [this] { return create(); });
    maker.add_option("USER", name_)->required();
    maker.add_option("--label", label_, "What it is for");
    add_parsed(maker, "--for", lifetime_, parse_duration, "DURATION",
               "How long it lasts (for ever)");
    line.add_remote_verb(tokens, "revoke", "End a token at once", [this] { return revoke(); })
        .add_option("ID", name_)
        ->required();
    line.add_remote_verb("link", "Print a link that signs a browser in as this user, once",
                         [this] { return link(); })
        .add_option("USER", name_)
        ->required();
    line.require_utf8(name_);
    line.require_utf8(label_);
  }

 private:
  Exit list_users() const {
    const auto response = Client(remote_).call<v1::ListUsersResponse>(v1::ListUsersRequest());
    if (!response) return fail(response.error());
    Listing listing({"USER", "ROLE", "PASSWORD"});
    for (const auto& user : response->users())
      listing.add(to_json(user),
                  {user.name(), name_of_role(user.role()), user.has_password() ? "set" : "none"});
    return listing.print(remote_);
  }

  Exit set() const {
    if (role_ == v1::ROLE_UNSPECIFIED && !sets_password_)
      return fail("give --role, --password or both", Exit::usage);
    v1::SetUserRequest request;
    request.set_name(name_);
    request.set_role(role_);
    if (sets_password_) {
      const auto password = read_new_password();
      if (!password) return fail(password.error());
      request.set_password(*password);
    }
    const auto response = Client(remote_).call<v1::SetUserResponse>(request);
    if (!response) return fail(response.error());
    const auto& user = response->user();
    return print(remote_, to_json(user),
                 fmt::format("{} has the role {}, and {} password", user.name(),
                             name_of_role(user.role()), user.has_password() ? "a" : "no"));
  }

  Exit remove() const {
    v1::RemoveUserRequest request;
    request.set_name(name_);
    if (const auto removed = Client(remote_).call<v1::RemoveUserResponse>(request); !removed)
      return fail(removed.error());
    return print(remote_, Json::object({{"name", name_}, {"removed", true}}),
                 name_ + " is removed");
  }

  Exit list_tokens() const {
    const auto response = Client(remote_).call<v1::ListTokensResponse>(v1::ListTokensRequest());
    if (!response) return fail(response.error());
    Listing listing({"ID", "USER", "CREATED", "EXPIRES", "LABEL"});
    for (const auto& token : response->tokens())
      listing.add(Json::object(members_of(token)),
                  {token.id(), token.user(), to_the_second(from_message(token.created())),
                   token.has_expires() ? to_the_second(from_message(token.expires())) : "never",
                   token.label()});
    return listing.print(remote_);
  }

  Exit create() const {
    v1::CreateTokenRequest request;
    request.set_user(name_);
    request.set_label(label_);
    if (lifetime_) *request.mutable_lifetime() = to_message(*lifetime_);
    const auto response = Client(remote_).call<v1::CreateTokenResponse>(request);
    if (!response) return fail(response.error());
    auto members = members_of(response->token());
    members.emplace_back("secret", response->secret());
    return print(remote_, Json::object(members), response->secret());
  }

  Exit link() const {
    v1::CreateSignInLinkRequest request;
    request.set_user(name_);
    const auto response = Client(remote_).call<v1::CreateSignInLinkResponse>(request);
    if (!response)
      return response.error().code == ErrorCode::unimplemented ? fail("the site has no [hmi]")
                                                               : fail(response.error());
    return print(remote_, Json::object({{"url", response->url()}}), response->url());
  }

  Exit revoke() const {
    v1::RevokeTokenRequest request;
    request.set_id(name_);
    if (const auto revoked = Client(remote_).call<v1::RevokeTokenResponse>(request); !revoked)
      return fail(revoked.error());
    return print(remote_, Json::object({{"id", name_}, {"revoked", true}}), name_ + " is revoked");
  }

  const Remote& remote_;
  std::string name_;
  std::string label_;
  v1::Role role_ = v1::ROLE_UNSPECIFIED;
  bool sets_password_ = false;
  std::optional<Duration> lifetime_;
};

}  // namespace

std::unique_ptr<Pinned> add_user_verbs(CommandLine& line) {
  return std::make_unique<UserVerbs>(line);
}

}  // namespace polygate::cli
