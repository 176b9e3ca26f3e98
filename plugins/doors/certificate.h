#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "polygate/result.h"

namespace polygate::doors {

/// Every certificate that a gateway makes for itself bears this name, since the addresses of a
/// cellular site are not known beforehand.
inline constexpr const char* universal_name = "polygate";

/// PEM files.
struct Identity {
  std::filesystem::path certificate;
  std::filesystem::path key;
};

/// PEM texts.
struct KeyPair {
  std::string certificate;
  std::string key;
};

/// A key and a self-signed certificate. `names` are host names or addresses.
Result<KeyPair> make_key_pair(const std::string& owner, const std::vector<std::string>& names);
/// Makes and stores them, unless the certificate exists.
Status ensure_identity(const Identity& identity, const std::string& owner,
                       const std::vector<std::string>& names);

/// Both are PEM texts.
bool belong_together(const std::string& certificate, const std::string& key);
/// Whether the PEM text is one that ensure_identity() has made.
bool is_self_made(const std::string& pem);
/// The SHA-256 of the first certificate in PEM text, as `openssl x509 -fingerprint` prints it.
Result<std::string> fingerprint_of(const std::string& pem);

}  // namespace polygate::doors
