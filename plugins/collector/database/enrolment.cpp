#include "enrolment.h"

#include <fmt/format.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>

#include "polygate/messages.h"
#include "polygate/text.h"
#include "roster.h"
#include "targets.h"
#include "token.h"

namespace polygate::collector {
namespace {

using namespace std::chrono_literals;

constexpr Duration usual_validity = 7 * 24h;
constexpr Duration longest_validity = 366 * 24h;

/// HMAC-SHA-256 under the centre's key, in hexadecimal.
std::string seal_of(const CentreIdentity& centre, std::string_view text) {
  const auto& key = centre.keys.key;
  const std::vector<unsigned char> data(text.begin(), text.end());
  std::array<unsigned char, 32> digest{};
  if (EVP_Q_mac(nullptr, "HMAC", nullptr, "SHA256", nullptr, key.data(), key.size(), data.data(),
                data.size(), digest.data(), digest.size(), nullptr) == nullptr)
    throw std::runtime_error("OpenSSL cannot make an HMAC");
  return fmt::format("{:02x}", fmt::join(digest, ""));
}

std::string digest_of_secret(const CentreIdentity& centre, const std::string& secret) {
  return seal_of(centre, "token " + secret);
}

v1::Pass pass_for(const CentreIdentity& centre, const std::string& fingerprint,
                  const std::string& name, WallTime issued) {
  v1::Pass pass;
  pass.set_name(name);
  *pass.mutable_issued() = to_message(issued);
  pass.set_seal(seal_of(
      centre, fmt::format("pass {} {} {}", fingerprint, issued.time_since_epoch().count(), name)));
  return pass;
}

struct Entry {
  std::int64_t id = 0;
  std::string name;
  std::string fingerprint;
  bool is_revoked = false;
  /// When it was last enrolled or revoked.
  WallTime changed;
  /// Long past, once the token is used.
  WallTime invited_until;

  /// For the next change, whatever the clock does.
  WallTime later(WallTime now) const { return std::max(now, changed + 1us); }
};

/// Its id is 0 if there is none.
Entry lock_entry(Sql& sql, std::string_view column, const std::string& value) {
  Entry entry;
  sql.query(fmt::format("SELECT id, name, fingerprint, revoked, changed, invited_until "
                        "FROM gateways WHERE {} = $1{}",
                        column, sql.for_update()),
            {value}, [&](const Row& row) {
              entry = {row.integer(0),      row.text(1), row.text(2),
                       row.integer(3) != 0, row.time(4), row.time(5)};
            });
  return entry;
}

Entry add_entry(Sql& sql, const std::string& name) {
  sql.run("INSERT INTO gateways (name) VALUES ($1) ON CONFLICT DO NOTHING", {name});
  return lock_entry(sql, "name", name);
}

// Without a session, whoever had the name before can deliver no more.
void bind_certificate(Sql& sql, const Entry& entry, const std::string& fingerprint, WallTime time) {
  sql.run(
      "UPDATE gateways SET fingerprint = $2, revoked = 0, changed = $3, invited_until = NULL, "
      "session = NULL, holder = NULL WHERE id = $1",
      {entry.id, fingerprint, time});
}

}  // namespace

CentreIdentity load_identity(Sql& sql) {
  auto keys = or_refuse(doors::make_key_pair("centre", {}));
  sql.transaction([&] {
    sql.run("INSERT INTO centre VALUES (1, $1, $2) ON CONFLICT DO NOTHING",
            {keys.certificate, keys.key});
    sql.query("SELECT certificate, key FROM centre", {}, [&](const Row& row) {
      keys = {row.text(0), row.text(1)};
    });
  });
  return {keys, or_refuse(doors::fingerprint_of(keys.certificate))};
}

v1::InviteGatewayResponse invite(Sql& sql, const CentreIdentity& centre,
                                 const v1::InviteGatewayRequest& request, WallTime now) {
  check_word("a gateway's name", request.name());
  const auto validity =
      request.has_valid_for() ? from_message(request.valid_for()) : usual_validity;
  if (validity < 1s || validity > longest_validity)
    throw Refusal(ErrorCode::invalid_argument, "a token is valid for 1s to 366d");
  const auto token = link::Token::make(centre.fingerprint);
  sql.transaction([&] {
    const auto entry = add_entry(sql, request.name());
    if (!entry.fingerprint.empty() && !entry.is_revoked && !request.replace())
      throw Refusal(ErrorCode::already_exists,
                    fmt::format("{} is enrolled already; to let another gateway take its place, "
                                "ask to replace it",
                                in_quotes(entry.name)));
    sql.run("UPDATE gateways SET invitation = $2, invited_until = $3 WHERE id = $1",
            {entry.id, digest_of_secret(centre, token.secret), now + validity});
    change_labels(sql, entry.id, request.labels());
  });
  v1::InviteGatewayResponse response;
  response.set_token(token.text());
  *response.mutable_expires() = to_message(now + validity);
  return response;
}

v1::Pass enrol(Sql& sql, const CentreIdentity& centre, const std::string& fingerprint,
               const std::string& secret, WallTime now) {
  Entry entry;
  sql.transaction([&] {
    entry = lock_entry(sql, "invitation", digest_of_secret(centre, secret));
    const bool is_its_own = entry.fingerprint == fingerprint && !entry.is_revoked;
    if (!is_its_own && now >= entry.invited_until)
      throw Refusal(ErrorCode::unauthenticated,
                    "the token is not known, has expired or has been used");
    if (!is_its_own && lock_entry(sql, "fingerprint", fingerprint).id != 0)
      throw Refusal(ErrorCode::already_exists, "this key has been enrolled before; try again");
    if (!is_its_own) {
      entry.changed = entry.later(now);
      fail_targets(sql, entry.id, entry.name, now);
    }
    bind_certificate(sql, entry, fingerprint, entry.changed);
  });
  return pass_for(centre, fingerprint, entry.name, entry.changed);
}

void revoke(Sql& sql, const v1::RevokeGatewayRequest& request, WallTime now) {
  const auto& name = request.name();
  check_word("a gateway's name", name);
  sql.transaction([&] {
    if (request.even_if_unknown()) add_entry(sql, name);
    const auto id = gateway_id(sql, name);
    sql.run(
        "UPDATE gateways SET revoked = 1, changed = $2, invitation = NULL, invited_until = NULL, "
        "session = NULL, holder = NULL, silent = 0, silent_from = NULL WHERE id = $1",
        {id, lock_entry(sql, "name", name).later(now)});
    sql.run("DELETE FROM alarms WHERE gateway = $1", {id});
    skip_targets(sql, id, now);
  });
}

bool honour(Sql& sql, const CentreIdentity& centre, const std::string& fingerprint,
            const v1::Pass& pass) {
  const auto issued = from_message(pass.issued());
  const auto seal = pass_for(centre, fingerprint, pass.name(), issued).seal();
  if (seal.size() != pass.seal().size() ||
      CRYPTO_memcmp(seal.data(), pass.seal().data(), seal.size()) != 0)
    return false;
  const auto entry = add_entry(sql, pass.name());
  if (issued <= entry.changed) return false;
  bind_certificate(sql, entry, fingerprint, issued);
  return true;
}

}  // namespace polygate::collector
