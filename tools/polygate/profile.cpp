#include "profile.h"

#include <fmt/core.h>

#include <algorithm>

#include "polygate/settings.h"
#include "polygate/text.h"
#include "polygate/whole_file.h"

namespace polygate::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::array keys = {
    std::pair("address", &Profile::address),  std::pair("ca", &Profile::ca),
    std::pair("cert", &Profile::certificate), std::pair("key", &Profile::key),
    std::pair("user", &Profile::user),        std::pair("token", &Profile::token),
    std::pair("token_id", &Profile::token_id)};

fs::path folder() {
  const char* const config = std::getenv("XDG_CONFIG_HOME");
  const char* const home = std::getenv("HOME");
  const auto base = config != nullptr && *config != '\0' ? fs::path(config)
                                                         : fs::path(home ? home : ".") / ".config";
  return absolute(base / "polygate/profiles");
}

}  // namespace

Status check_profile_name(const std::string& name) {
  if (!name.empty() && !name.starts_with('.') && printable(name) == name &&
      name.find_first_of(":/") == std::string::npos)
    return {};
  return invalid(in_quotes(name) + " cannot be a profile's name; choose one with --as");
}

std::vector<std::string> profile_names() {
  std::vector<std::string> names;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(folder(), ignored)) {
    if (entry.path().extension() == ".toml") names.push_back(entry.path().stem().string());
  }
  std::sort(names.begin(), names.end());
  return names;
}

Result<Profile> load_profile(const std::string& name) {
  const auto names = profile_names();
  if (std::find(names.begin(), names.end(), name) == names.end())
    return failure(
        ErrorCode::not_found,
        fmt::format("there is no profile {}{}", in_quotes(name),
                    suggestion(name, std::vector<std::string_view>(names.begin(), names.end()))));
  const auto path = folder() / (name + ".toml");
  const auto settings = Settings::load(path);
  Profile profile{name};
  for (const auto& [key, member] : keys) profile.*member = settings.text(key).value_or("");
  settings.require("address");
  settings.reject_unknown_keys();
  if (const auto mistakes = settings.take_diagnostics(); !mistakes.empty())
    return invalid(fmt::format("{}: {}", path.string(), mistakes.front().message));
  return profile;
}

Status save_profile(Profile profile, const std::string& pinned) {
  if (!pinned.empty()) {
    profile.ca = (folder() / (profile.name + ".pem")).string();
    if (auto stored = write_whole_file(profile.ca, pinned, 0600); !stored) return stored;
  }
  for (auto* path : {&profile.ca, &profile.certificate, &profile.key}) {
    if (!path->empty()) *path = fs::absolute(*path).string();
  }
  std::string text;
  for (const auto& [key, member] : keys) {
    if (!(profile.*member).empty())
      text += fmt::format("{} = {}\n", key, Json(profile.*member).text());
  }
  return write_whole_file(folder() / (profile.name + ".toml"), text, 0600);
}

Status remove_profile(const std::string& name) {
  for (const auto* extension : {".toml", ".pem"}) {
    if (std::error_code error; !fs::remove(folder() / (name + extension), error) && error)
      return invalid(
          fmt::format("cannot remove the profile {}: {}", in_quotes(name), error.message()));
  }
  return {};
}

Status apply_profile(Remote& remote) {
  if (remote.address.empty() || remote.address.find(':') != std::string::npos) return {};
  const auto profile = load_profile(remote.address);
  if (!profile) return failure(profile.error());
  remote.profile = std::exchange(remote.address, profile->address);
  for (const auto& [value, saved] :
       {std::pair(&remote.ca, profile->ca), std::pair(&remote.certificate, profile->certificate),
        std::pair(&remote.key, profile->key), std::pair(&remote.token, profile->token)}) {
    if (value->empty()) *value = saved;
  }
  return {};
}

}  // namespace polygate::cli
