#include "accounts.h"

#include <fmt/core.h>

#include "polygate/messages.h"
#include "polygate/text.h"
#include "secrets.h"

namespace polygate::access {
namespace {

constexpr const char* user_prefix = "user/";
constexpr const char* token_prefix = "token/";
constexpr std::size_t most_users = 200;
constexpr std::size_t tokens_per_user = 50;
constexpr std::size_t longest_name = 64;
constexpr std::size_t longest_label = 100;

// Audit records must tell a user from the socket, and from callers such as sms:NAME.
Status check_name(const std::string& name) {
  if (same_ignoring_case(name, "local") || same_ignoring_case(name, "gateway"))
    return invalid(in_quotes(name) + " is kept for the gateway's own use");
  if (!name.empty() && name.size() <= longest_name && printable(name) == name &&
      name.find_first_of(" :/*?") == std::string::npos)
    return {};
  return invalid(fmt::format(
      "{} cannot be a user's name: it takes 1 to {} bytes, without blanks, :, /, * or ?",
      in_quotes(name), longest_name));
}

tl::unexpected<Error> no_user(const std::string& name) {
  return failure(ErrorCode::not_found, "there is no user " + in_quotes(name));
}

v1::User describe(const std::string& name, const v1::UserRecord& record) {
  v1::User user;
  user.set_name(name);
  user.set_role(record.role());
  user.set_has_password(!record.password_hash().empty());
  return user;
}

bool is_role(v1::Role role) { return role != v1::ROLE_UNSPECIFIED && v1::Role_IsValid(role); }

bool may_reach(const Caller& caller, const v1::Token& token) {
  return caller.role == Role::admin || caller.name == token.user();
}

}  // namespace

Accounts::Accounts(Host& host) : host_(host) {
  for (const auto& [key, bytes] : host.saved_records()) {
    const auto name = key.substr(key.find('/') + 1);
    v1::UserRecord user;
    v1::TokenRecord token;
    if (key.starts_with(user_prefix) && user.ParseFromString(bytes) && is_role(user.role())) {
      users_[name] = std::move(user);
    } else if (key.starts_with(token_prefix) && token.ParseFromString(bytes)) {
      tokens_[name] = std::move(token);
    } else {
      host.report(alarm_report(fmt::format("the record {} is damaged", in_quotes(key))));
    }
  }
}

std::vector<v1::User> Accounts::users() const {
  const std::lock_guard lock(mutex_);
  std::vector<v1::User> found;
  found.reserve(users_.size());
  for (const auto& [name, record] : users_) found.push_back(describe(name, record));
  return found;
}

std::optional<v1::UserRecord> Accounts::find(const std::string& name) const {
  const std::lock_guard lock(mutex_);
  const auto found = users_.find(name);
  return found == users_.end() ? std::nullopt : std::optional(found->second);
}

Result<v1::User> Accounts::set_user(const std::string& name, v1::Role role,
                                    const std::string& hash) {
  if (const auto valid = check_name(name); !valid) return failure(valid.error());
  const std::lock_guard lock(mutex_);
  const bool is_new = !users_.contains(name);
  if (!is_role(role) && (is_new || role != v1::ROLE_UNSPECIFIED))
    return invalid(fmt::format("{} needs a role: {}", in_quotes(name), list_of(role_names)));
  if (is_new && users_.size() >= most_users)
    return failure(ErrorCode::resource_exhausted,
                   fmt::format("the limit of {} users is reached", most_users));
  auto& record = users_[name];
  if (is_role(role)) record.set_role(role);
  if (!hash.empty()) record.set_password_hash(hash);
  if (is_new || !hash.empty())
    drop_tokens([&](const v1::Token& token) { return token.user() == name; });
  save(user_prefix + name, &record);
  return describe(name, record);
}

Status Accounts::remove_user(const std::string& name) {
  const std::lock_guard lock(mutex_);
  if (users_.erase(name) == 0) return no_user(name);
  drop_tokens([&](const v1::Token& token) { return token.user() == name; });
  save(user_prefix + name, nullptr);
  return {};
}

Result<Accounts::NewToken> Accounts::issue(const std::string& user, const std::string& label,
                                           std::optional<Duration> lifetime, bool makes_room) {
  if (count_characters(label) > longest_label)
    return invalid(fmt::format("a label has at most {} characters", longest_label));
  if (lifetime && *lifetime < std::chrono::seconds(1))
    return invalid("a token lasts a second at least");
  const std::lock_guard lock(mutex_);
  if (!users_.contains(user)) return no_user(user);
  if (const auto room = make_room(user, makes_room); !room) return failure(room.error());

  const auto secret = make_token();
  auto& record = tokens_[id_of(secret)];
  record.set_digest(digest_of(secret));
  auto& token = *record.mutable_token();
  token.set_id(id_of(secret));
  token.set_user(user);
  token.set_label(label);
  *token.mutable_created() = to_message(host_.clock().wall());
  if (lifetime) *token.mutable_expires() = to_message(host_.clock().wall() + *lifetime);
  save(token_prefix + token.id(), &record);
  return NewToken{secret, token};
}

Status Accounts::make_room(const std::string& user, bool by_force) {
  drop_tokens([&](const v1::Token& token) { return token.user() == user && has_expired(token); });
  std::size_t count = 0;
  std::map<WallTime, std::string> expiring;
  for (const auto& [id, record] : tokens_) {
    if (record.token().user() != user) continue;
    ++count;
    if (record.token().has_expires()) expiring[from_message(record.token().expires())] = id;
  }
  if (count < tokens_per_user) return {};
  if (!by_force || expiring.empty())
    return failure(ErrorCode::resource_exhausted,
                   fmt::format("{} has {} tokens; revoke one", in_quotes(user), count));
  drop_tokens([&](const v1::Token& token) { return token.id() == expiring.begin()->second; });
  return {};
}

std::vector<v1::Token> Accounts::tokens(const Caller& caller) const {
  const std::lock_guard lock(mutex_);
  std::vector<v1::Token> found;
  for (const auto& [id, record] : tokens_) {
    if (may_reach(caller, record.token()) && !has_expired(record.token()))
      found.push_back(record.token());
  }
  return found;
}

Status Accounts::revoke(const std::string& id, const Caller& caller) {
  const std::lock_guard lock(mutex_);
  const auto found = tokens_.find(id);
  if (found == tokens_.end() || !may_reach(caller, found->second.token()))
    return failure(ErrorCode::not_found, "there is no token " + in_quotes(id));
  tokens_.erase(found);
  save(token_prefix + id, nullptr);
  return {};
}

std::optional<Caller> Accounts::bearer_of(const std::string& secret) const {
  const std::lock_guard lock(mutex_);
  const auto found = tokens_.find(id_of(secret));
  if (found == tokens_.end() || !is_token(secret, found->second.digest()) ||
      has_expired(found->second.token()))
    return std::nullopt;
  const auto user = users_.find(found->second.token().user());
  if (user == users_.end()) return std::nullopt;
  return Caller{user->first, static_cast<Role>(user->second.role())};
}

void Accounts::sync(const std::function<void(const Status&)>& done) {
  host_.logic().post([this, done] { host_.sync_state(done); });
}

bool Accounts::has_expired(const v1::Token& token) const {
  return token.has_expires() && from_message(token.expires()) <= host_.clock().wall();
}

void Accounts::drop_tokens(const std::function<bool(const v1::Token&)>& is_meant) {
  for (auto entry = tokens_.begin(); entry != tokens_.end();) {
    const bool goes = is_meant(entry->second.token());
    if (goes) save(token_prefix + entry->first, nullptr);
    entry = goes ? tokens_.erase(entry) : std::next(entry);
  }
}

// Under the lock, so that records are saved in the order of their changes.
void Accounts::save(std::string key, const google::protobuf::Message* record) {
  host_.logic().post([this, key = std::move(key),
                      bytes = record ? std::optional(record->SerializeAsString()) : std::nullopt] {
    host_.save_record(key, bytes);
  });
}

}  // namespace polygate::access
