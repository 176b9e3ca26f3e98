#include <fmt/core.h>

#include "client.h"
#include "command_line.h"
#include "credentials.h"
#include "listing.h"
#include "peer_certificate.h"
#include "polygate/messages.h"
#include "polygate/text.h"
#include "polygate/v1/gateway.pb.h"
#include "polygate/v1/users.pb.h"
#include "profile.h"
#include "prompt.h"
#include "tls_settings.h"

namespace polygate::cli {
namespace {

std::string bare(std::string fingerprint) {
  std::erase(fingerprint, ':');
  return upper_case(fingerprint);
}

class LoginVerbs : public Pinned {
 public:
  explicit LoginVerbs(CommandLine& line) : remote_(line.remote()) {
    auto& in =
        line.add_remote_verb("login", "Get a token, and save the connection as a profile",
                             [this] { return remote_.via.empty() ? log_in() : refuse_via(); });
    in.add_option("GATEWAY", remote_.address, "HOST:PORT, or a profile to renew");
    in.add_option("--user", user_, "Not needed with a client certificate or the socket");
    in.add_option("--as", name_, "The profile's name (the gateway's own)")->type_name("NAME");
    in.add_option("--fingerprint", fingerprint_,
                  "Of the gateway's certificate, as its log shows it");
    add_parsed(in, "--for", lifetime_, parse_duration, "DURATION",
               "How long the token lasts (30d)");
    auto& out =
        line.add_remote_verb("logout", "Revoke a profile's token, and remove the profile",
                             [this] { return remote_.via.empty() ? log_out() : refuse_via(); });
    out.add_option("PROFILE", remote_.address);
    out.add_flag("--offline", is_offline_, "Only remove it; the token stays valid");
    line.add_remote_verb("whoami", "Show your name and role", [this] { return identify(); });
    line.add_remote_verb("passwd", "Change your password, which revokes your tokens",
                         [this] { return change_password(); })
        .add_option("--user", user_, "Your name (the profile's)");
    auto& list = line.add_verb("profiles", "List the saved connections", [this] { return show(); });
    line.add_common_options(*list.group(CommandLine::gateway_group), false);
    line.require_utf8(user_);
  }

 private:
  static Exit refuse_via() {
    return fail("a login is at the centre, and takes no --via", Exit::usage);
  }

  /// A certificate that nobody has signed is trusted once the user has vouched for it.
  Status pin_certificate() {
    if (fingerprint_.empty() && (!remote_.ca.empty() || remote_.address.starts_with("unix:")))
      return {};
    const auto pem = fetch_certificate(remote_.address, remote_.timeout);
    const auto fingerprint = pem ? doors::fingerprint_of(*pem) : pem;
    if (!fingerprint) return failure(fingerprint.error());
    if (!fingerprint_.empty() && bare(fingerprint_) != bare(*fingerprint))
      return invalid(
          fmt::format("the fingerprint of {} is another: {}", remote_.address, *fingerprint));
    if (!doors::is_self_made(*pem)) return {};
    if (fingerprint_.empty() &&
        !confirm(fmt::format("The fingerprint of {} is\n{}\nDoes the gateway's log show the same?",
                             printable(remote_.address), *fingerprint)))
      return invalid(
          fmt::format("{} shows the fingerprint {}; if that is the one in the gateway's "
                      "log, give it with --fingerprint",
                      remote_.address, *fingerprint));
    remote_.pinned = *pem;
    return {};
  }

  Result<Remote> with_password() const {
    auto password = read_password(fmt::format("Password of {}: ", user_));
    if (!password) return failure(password.error());
    auto remote = remote_;
    remote.authorization = doors::Credentials{"", user_, std::move(*password)}.header();
    return remote;
  }

  Status get_token(Profile& profile) {
    if (user_.empty()) return lifetime_ ? invalid("--for needs --user") : Status();
    const auto remote = with_password();
    if (!remote) return failure(remote.error());
    v1::LogInRequest request;
    request.set_label(printable("the command on " + doors::name_of_this_machine()));
    if (lifetime_) *request.mutable_lifetime() = to_message(*lifetime_);
    const auto response = Client(*remote).call<v1::LogInResponse>(request);
    if (!response) return failure(response.error());
    profile.token = remote_.token = response->secret();
    profile.token_id = response->token().id();
    return {};
  }

  // The gateway chooses the name, so it must not be able to take another's place.
  Status choose_name(Profile& profile) const {
    profile.name = name_.empty() ? remote_.profile : name_;
    if (!profile.name.empty()) return check_profile_name(profile.name);
    const auto status = Client(remote_).call<v1::GetStatusResponse>(v1::GetStatusRequest());
    if (!status) return failure(status.error());
    profile.name = status->name();
    if (const auto other = load_profile(profile.name); other && other->address != profile.address)
      return invalid(fmt::format("the profile {} leads to {}; choose a name with --as",
                                 in_quotes(profile.name), other->address));
    return check_profile_name(profile.name);
  }

  Result<v1::RevokeTokenResponse> revoke(const std::string& id) const {
    v1::RevokeTokenRequest request;
    request.set_id(id);
    return Client(remote_).call<v1::RevokeTokenResponse>(request);
  }

  void take_user_from_profile() {
    if (user_.empty()) user_ = load_profile(remote_.profile).value_or(Profile()).user;
  }

  Exit log_in() {
    take_user_from_profile();
    if (user_.empty() && remote_.token.empty() && remote_.certificate.empty() &&
        !remote_.address.starts_with("unix:"))
      return fail("say who you are, with --user", Exit::usage);
    Profile profile{"",          remote_.address, remote_.ca,   remote_.certificate,
                    remote_.key, user_,           remote_.token};
    auto done = pin_certificate();
    if (done) done = get_token(profile);
    if (done) done = choose_name(profile);
    if (!done) return fail(done.error());
    const auto identity = Client(remote_).call<v1::GetIdentityResponse>(v1::GetIdentityRequest());
    if (!identity) return fail(identity.error());
    const auto replaced = load_profile(profile.name).value_or(Profile());
    if (const auto saved = save_profile(profile, remote_.pinned); !saved)
      return fail(saved.error());
    if (!replaced.token_id.empty() && replaced.address == profile.address &&
        replaced.token_id != profile.token_id) {
      if (const auto revoked = revoke(replaced.token_id);
          !revoked && revoked.error().code != ErrorCode::not_found)
        remark("warning: the token before stays valid: " + revoked.error().message);
    }
    const auto role = name_of_role(identity->role());
    return print(
        remote_,
        Json::object({{"profile", profile.name}, {"name", identity->name()}, {"role", role}}),
        fmt::format("logged in as {} ({}); use --gateway {}", identity->name(), role,
                    profile.name));
  }

  Exit log_out() const {
    const auto profile = load_profile(remote_.profile);
    if (!profile) return fail("say which profile", Exit::usage);
    if (!is_offline_ && !profile->token_id.empty()) {
      const auto revoked = revoke(profile->token_id);
      if (!revoked && revoked.error().code != ErrorCode::unauthenticated)
        return fail(revoked.error().message + "; --offline removes the profile all the same");
    }
    if (const auto removed = remove_profile(profile->name); !removed) return fail(removed.error());
    return print(remote_, Json::object({{"profile", profile->name}, {"removed", true}}),
                 "logged out of " + profile->name);
  }

  Exit identify() const {
    const auto identity = Client(remote_).call<v1::GetIdentityResponse>(v1::GetIdentityRequest());
    if (!identity) return fail(identity.error());
    const auto role = name_of_role(identity->role());
    return print(remote_, Json::object({{"name", identity->name()}, {"role", role}}),
                 fmt::format("{} ({})", identity->name(), role));
  }

  Exit change_password() {
    take_user_from_profile();
    if (user_.empty()) return fail("say who you are, with --user", Exit::usage);
    const auto remote = with_password();
    if (!remote) return fail(remote.error());
    const auto password = read_new_password();
    if (!password) return fail(password.error());
    v1::ChangePasswordRequest request;
    request.set_password(*password);
    if (const auto changed = Client(*remote).call<v1::ChangePasswordResponse>(request); !changed)
      return fail(changed.error());
    return print(remote_, Json::object({{"name", user_}, {"changed", true}}),
                 "the password is changed; log in again");
  }

  Exit show() const {
    Listing listing({"PROFILE", "ADDRESS", "USER"});
    for (const auto& name : profile_names()) {
      const auto profile = load_profile(name);
      if (!profile) return fail(profile.error());
      listing.add(
          Json::object({{"name", name}, {"address", profile->address}, {"user", profile->user}}),
          {name, profile->address, profile->user});
    }
    return listing.print(remote_);
  }

  Remote& remote_;
  std::string user_;
  std::string name_;
  std::string fingerprint_;
  std::optional<Duration> lifetime_;
  bool is_offline_ = false;
};

}  // namespace

std::unique_ptr<Pinned> add_login_verbs(CommandLine& line) {
  return std::make_unique<LoginVerbs>(line);
}

}  // namespace polygate::cli
