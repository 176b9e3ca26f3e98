#include "secrets.h"

#include <fmt/core.h>
#include <sodium.h>

#include <array>
#include <stdexcept>

#include "polygate/text.h"

namespace polygate::access {
namespace {

// OWASP's least for Argon2id. Each hash states its own, so they can be raised later.
constexpr unsigned passes = 2;
constexpr std::size_t memory_bytes = std::size_t{19} << 20U;

constexpr std::string_view token_prefix = "pg_";
constexpr std::size_t id_bytes = 6;
constexpr std::size_t secret_bytes = 24;

void start_library() {
  if (sodium_init() < 0) throw std::runtime_error("libsodium cannot start");
}

template <std::size_t Bytes>
std::string random_hex() {
  start_library();
  std::array<unsigned char, Bytes> bytes{};
  std::array<char, 2 * Bytes + 1> text{};
  randombytes_buf(bytes.data(), bytes.size());
  return sodium_bin2hex(text.data(), text.size(), bytes.data(), bytes.size());
}

}  // namespace

Status check_password_rules(std::string_view password) {
  constexpr std::size_t shortest = 10;
  constexpr std::size_t longest = 256;
  const auto length = count_characters(password);
  if (length >= shortest && length <= longest) return {};
  return invalid(fmt::format("a password has {} to {} characters", shortest, longest));
}

Result<std::string> hash_password(const std::string& password) {
  start_library();
  std::array<char, crypto_pwhash_STRBYTES> hash{};
  if (crypto_pwhash_str_alg(hash.data(), password.data(), password.size(), passes, memory_bytes,
                            crypto_pwhash_ALG_ARGON2ID13) != 0)
    return failure(ErrorCode::resource_exhausted, "there is no memory to hash the password");
  return std::string(hash.data());
}

bool is_password(const std::string& password, const std::string& hash) {
  if (hash.empty()) {
    [[maybe_unused]] const auto decoy = hash_password(password);
    return false;
  }
  start_library();
  return crypto_pwhash_str_verify(hash.c_str(), password.data(), password.size()) == 0;
}

std::string make_token() {
  return fmt::format("{}{}_{}", token_prefix, random_hex<id_bytes>(), random_hex<secret_bytes>());
}

std::string id_of(std::string_view token) {
  return std::string(
      token.starts_with(token_prefix) ? token.substr(token_prefix.size(), 2 * id_bytes) : "");
}

std::string digest_of(std::string_view token) {
  start_library();
  std::array<unsigned char, crypto_generichash_BYTES> digest{};
  const std::basic_string<unsigned char> bytes(token.begin(), token.end());
  crypto_generichash(digest.data(), digest.size(), bytes.data(), bytes.size(), nullptr, 0);
  return {digest.begin(), digest.end()};
}

bool is_token(std::string_view token, const std::string& digest) {
  const auto given = digest_of(token);
  return given.size() == digest.size() &&
         sodium_memcmp(given.data(), digest.data(), given.size()) == 0;
}

}  // namespace polygate::access
