#pragma once

#include "certificate.h"
#include "polygate/plugin.h"

namespace polygate::doors {

/// The keys `listen`, `certificate` and `key` of a door's table.
struct TlsSettings {
  /// HOST:PORT.
  std::string address;
  Identity identity;
  /// The site supplies none, so the gateway uses its own.
  bool is_self_made = false;

  std::string host() const;
};

/// HOST:PORT. Empty if the key is absent.
std::string read_address(const Settings& settings, std::string_view key);
TlsSettings read_tls_settings(const Settings& settings, const Host& host);
/// A file of the site that the key names, which must exist.
std::filesystem::path read_path(const Settings& settings, std::string_view key, const Host& host);

/// Makes the gateway's own certificate if it is needed and missing.
Status prepare(const TlsSettings& settings, Host& host);
/// Logs the fingerprint of the gateway's own certificate.
void announce(const TlsSettings& settings, Host& host);

Result<std::string> read_pem(const std::filesystem::path& path);

std::string name_of_this_machine();

}  // namespace polygate::doors
