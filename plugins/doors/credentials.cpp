#include "credentials.h"

#include <openssl/evp.h>

#include "polygate/text.h"
#include "polygate/v1/users.pb.h"
#include "waiting_client.h"

namespace polygate::doors {
namespace {

using Bytes = std::basic_string<unsigned char>;

std::string to_base64(std::string_view text) {
  const Bytes in(text.begin(), text.end());
  Bytes out(2 * in.size() + 4, 0);
  return {out.data(),
          out.data() + EVP_EncodeBlock(out.data(), in.data(), static_cast<int>(in.size()))};
}

/// Empty if it is malformed.
std::string from_base64(std::string_view text) {
  const Bytes in(text.begin(), text.end());
  Bytes out(in.size(), 0);
  const auto length = EVP_DecodeBlock(out.data(), in.data(), static_cast<int>(in.size())) -
                      std::count(text.begin(), text.end(), '=');
  return {out.data(), out.data() + std::max<std::ptrdiff_t>(length, 0)};
}

}  // namespace

Result<Credentials> Credentials::parse(std::string_view header) {
  const auto blank = std::min(header.find(' '), header.size());
  const auto scheme = lower_case(header.substr(0, blank));
  const auto rest = trimmed(header.substr(blank));
  if (scheme == "bearer" && !rest.empty()) return Credentials{std::string(rest)};
  const auto pair = scheme == "basic" ? from_base64(rest) : "";
  const auto colon = pair.find(':');
  if (colon != std::string::npos && is_utf8(pair))
    return Credentials{"", pair.substr(0, colon), pair.substr(colon + 1)};
  return failure(ErrorCode::unauthenticated,
                 "'authorization' must be Bearer TOKEN or Basic BASE64(NAME:PASSWORD)");
}

std::string Credentials::header() const {
  return token.empty() ? "Basic " + to_base64(name + ":" + password) : "Bearer " + token;
}

Result<Caller> authenticate(Bus& bus, const Credentials& credentials, const std::string& address) {
  v1::AuthenticateRequest request;
  request.set_address(address);
  request.set_token(credentials.token);
  request.set_name(credentials.name);
  request.set_password(credentials.password);

  const auto response =
      WaitingClient{bus, Caller::inside("door")}.call<v1::AuthenticateResponse>(std::move(request));
  if (!response) return failure(response.error());
  return Caller{response->name(), static_cast<Role>(response->role())};
}

bool takes_password(const Bus::Method& method) {
  return method.options().GetExtension(v1::takes_password);
}

}  // namespace polygate::doors
