#pragma once

#include <mutex>

#include "polygate/plugin.h"
#include "polygate/v1/users.pb.h"

namespace polygate::access {

/// Users and tokens. Any thread may use it, and no method blocks. A change holds at once, and is on
/// the disk after the next sync().
class Accounts : public Pinned {
 public:
  struct NewToken {
    std::string secret;
    v1::Token token;
  };

  /// During Plugin::configure().
  explicit Accounts(Host& host);

  std::vector<v1::User> users() const;
  std::optional<v1::UserRecord> find(const std::string& name) const;
  /// An unspecified role and an empty hash leave the present ones.
  Result<v1::User> set_user(const std::string& name, v1::Role role, const std::string& hash);
  Status remove_user(const std::string& name);

  /// With `makes_room`, a user who has too many loses the one that would expire first.
  Result<NewToken> issue(const std::string& user, const std::string& label,
                         std::optional<Duration> lifetime, bool makes_room);
  /// These two reach the caller's own tokens, and for an admin all.
  std::vector<v1::Token> tokens(const Caller& caller) const;
  Status revoke(const std::string& id, const Caller& caller);
  std::optional<Caller> bearer_of(const std::string& secret) const;

  void sync(const std::function<void(const Status&)>& done);

 private:
  bool has_expired(const v1::Token& token) const;
  Status make_room(const std::string& user, bool by_force);
  void drop_tokens(const std::function<bool(const v1::Token&)>& is_meant);
  void save(std::string key, const google::protobuf::Message* record);

  Host& host_;
  mutable std::mutex mutex_;
  std::map<std::string, v1::UserRecord> users_;
  std::map<std::string, v1::TokenRecord> tokens_;
};

}  // namespace polygate::access
