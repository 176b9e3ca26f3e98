#include "certificate.h"

#include <fmt/format.h>
#include <openssl/x509v3.h>

#include <set>

#include "openssl_handles.h"
#include "polygate/text.h"
#include "polygate/whole_file.h"

namespace polygate::doors {
namespace {

std::string alternative_names(const std::vector<std::string>& names) {
  std::set<std::string> entries = {"DNS:localhost", "IP:127.0.0.1", "IP:::1",
                                   std::string("DNS:") + universal_name};
  for (const auto& name : names) {
    const auto host = lower_case(name);
    if (own(a2i_IPADDRESS(host.c_str()), ASN1_OCTET_STRING_free)) {
      entries.insert("IP:" + host);
    } else if (!host.empty() && host.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-") ==
                                    std::string::npos) {
      entries.insert("DNS:" + host);
    }
  }
  return fmt::format("{}", fmt::join(entries, ","));
}

bool extend(X509* certificate, int kind, const std::string& value) {
  const auto extension =
      own(X509V3_EXT_conf_nid(nullptr, nullptr, kind, value.c_str()), X509_EXTENSION_free);
  return extension && X509_add_ext(certificate, extension.get(), -1) == 1;
}

// It is valid at any time (RFC 5280, 4.1.2.5): the clock may be wrong at the first start, and
// nobody will come to renew it.
std::string certify(EVP_PKEY* key, const std::string& owner,
                    const std::vector<std::string>& names) {
  const auto certificate = own(X509_new(), X509_free);
  const auto serial = own(BN_new(), BN_free);
  auto* const made = certificate.get();
  auto* const subject = X509_get_subject_name(made);
  const auto shown = first_characters(owner, 64);
  const std::basic_string<unsigned char> common_name(shown.begin(), shown.end());
  const bool is_made =
      X509_set_version(made, X509_VERSION_3) == 1 &&
      BN_rand(serial.get(), 127, BN_RAND_TOP_ONE, BN_RAND_BOTTOM_ANY) == 1 &&
      BN_to_ASN1_INTEGER(serial.get(), X509_get_serialNumber(made)) != nullptr &&
      ASN1_TIME_set_string_X509(X509_getm_notBefore(made), "19700101000000Z") == 1 &&
      ASN1_TIME_set_string_X509(X509_getm_notAfter(made), "99991231235959Z") == 1 &&
      X509_NAME_add_entry_by_NID(subject, NID_commonName, MBSTRING_UTF8, common_name.c_str(), -1,
                                 -1, 0) == 1 &&
      X509_set_issuer_name(made, subject) == 1 && X509_set_pubkey(made, key) == 1 &&
      extend(made, NID_basic_constraints, "critical,CA:FALSE") &&
      extend(made, NID_subject_alt_name, alternative_names(names)) &&
      X509_sign(made, key, EVP_sha256()) > 0;
  return written_by([&](BIO* out) { return is_made ? PEM_write_bio_X509(out, made) : 0; });
}

auto parse(const std::string& pem) {
  const auto text = own(BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_free);
  return own(PEM_read_bio_X509(text.get(), nullptr, nullptr, nullptr), X509_free);
}

}  // namespace

Result<KeyPair> make_key_pair(const std::string& owner, const std::vector<std::string>& names) {
  const auto key = own(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"), EVP_PKEY_free);
  const auto certificate = key ? certify(key.get(), owner, names) : "";
  const auto secret = written_by([&](BIO* out) {
    return key ? PEM_write_bio_PrivateKey(out, key.get(), nullptr, nullptr, 0, nullptr, nullptr)
               : 0;
  });
  if (certificate.empty() || secret.empty())
    return failure(ErrorCode::internal, "OpenSSL cannot make a certificate");
  return KeyPair{certificate, secret};
}

Status ensure_identity(const Identity& identity, const std::string& owner,
                       const std::vector<std::string>& names) {
  if (std::error_code ignored; exists(identity.certificate, ignored)) return {};
  const auto made = make_key_pair(owner, names);
  if (!made) return failure(made.error());
  if (auto stored = write_whole_file(identity.key, made->key, 0600); !stored) return stored;
  return write_whole_file(identity.certificate, made->certificate, 0644);
}

bool belong_together(const std::string& certificate, const std::string& key) {
  const auto text = own(BIO_new_mem_buf(key.data(), static_cast<int>(key.size())), BIO_free);
  // Without this, OpenSSL would ask for the password of an encrypted key.
  const auto no_password = [](char* /*buffer*/, int /*size*/, int /*writes*/, void* /*data*/) {
    return -1;
  };
  const auto secret =
      own(PEM_read_bio_PrivateKey(text.get(), nullptr, no_password, nullptr), EVP_PKEY_free);
  const auto parsed = parse(certificate);
  return secret && parsed && X509_check_private_key(parsed.get(), secret.get()) == 1;
}

bool is_self_made(const std::string& pem) {
  const auto certificate = parse(pem);
  return certificate && X509_self_signed(certificate.get(), 0) == 1 &&
         X509_check_ca(certificate.get()) == 0 &&
         X509_check_host(certificate.get(), universal_name, 0, 0, nullptr) == 1;
}

Result<std::string> fingerprint_of(const std::string& pem) {
  const auto certificate = parse(pem);
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  if (!certificate || X509_digest(certificate.get(), EVP_sha256(), digest.data(), nullptr) != 1)
    return invalid("it is no certificate");
  return fmt::format("{:02X}", fmt::join(digest, ":"));
}

}  // namespace polygate::doors
