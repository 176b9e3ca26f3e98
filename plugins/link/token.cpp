#include "token.h"

#include <fmt/format.h>
#include <openssl/rand.h>

#include <stdexcept>
#include <vector>

#include "polygate/text.h"

namespace polygate::link {
namespace {

constexpr std::size_t fingerprint_digits = 64;
constexpr std::size_t secret_digits = 32;

}  // namespace

std::string random_hex(std::size_t bytes) {
  std::vector<unsigned char> random(bytes);
  if (RAND_bytes(random.data(), static_cast<int>(bytes)) != 1)
    throw std::runtime_error("OpenSSL has no random numbers");
  return fmt::format("{:02x}", fmt::join(random, ""));
}

std::uint64_t random_number() { return std::stoull(random_hex(8), nullptr, 16); }

Result<Token> Token::parse(std::string_view text) {
  const auto digits = lower_case(trimmed(text));
  if (digits.size() != fingerprint_digits + secret_digits ||
      digits.find_first_not_of("0123456789abcdef") != std::string::npos)
    return invalid("a token has 96 hexadecimal digits; `polygate fleet invite` gives one");
  Token token{.secret = digits.substr(fingerprint_digits)};
  for (std::size_t start = 0; start < fingerprint_digits; start += 2)
    token.centre.append(start == 0 ? "" : ":").append(upper_case(digits.substr(start, 2)));
  return token;
}

std::string Token::text() const {
  auto digits = lower_case(centre);
  std::erase(digits, ':');
  return digits + secret;
}

}  // namespace polygate::link
