#pragma once

#include "commands.h"

namespace polygate::cli {

/// A saved way to a gateway: NAME.toml in ~/.config/polygate/profiles, for its owner's eyes only.
struct Profile {
  std::string name;
  std::string address;
  std::string ca;
  std::string certificate;
  std::string key;
  std::string user;
  std::string token;
  std::string token_id;
};

std::vector<std::string> profile_names();
Result<Profile> load_profile(const std::string& name);
/// A `pinned` certificate is saved beside it, and becomes its `ca`.
Status save_profile(Profile profile, const std::string& pinned);
Status remove_profile(const std::string& name);
Status check_profile_name(const std::string& name);

/// If the address is a profile's name, fills in from it what `remote` lacks.
Status apply_profile(Remote& remote);

}  // namespace polygate::cli
