#include "exchange.h"

#include <Poco/InflatingStream.h>
#include <Poco/StreamCopier.h>
#include <fmt/core.h>

#include <sstream>

#include "polygate/text.h"

namespace polygate::hmi {
namespace {

using Response = Poco::Net::HTTPResponse;

constexpr std::int64_t longest_body = 2048;
constexpr auto standing_headers = std::to_array<std::pair<const char*, const char*>>(
    {{"Content-Security-Policy",
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src "
      "'self'; "
      "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
      "require-trusted-types-for 'script'"},
     {"X-Content-Type-Options", "nosniff"},
     {"Referrer-Policy", "same-origin"},
     {"Cross-Origin-Resource-Policy", "same-origin"},
     {"Cross-Origin-Opener-Policy", "same-origin"},
     {"Cache-Control", "no-store"}});

Response::HTTPStatus status_for(ErrorCode code) {
  static const std::map<ErrorCode, Response::HTTPStatus> statuses = {
      {ErrorCode::invalid_argument, Response::HTTP_BAD_REQUEST},
      {ErrorCode::unauthenticated, Response::HTTP_UNAUTHORIZED},
      {ErrorCode::permission_denied, Response::HTTP_FORBIDDEN},
      {ErrorCode::not_found, Response::HTTP_NOT_FOUND},
      {ErrorCode::resource_exhausted, Response::HTTP_TOO_MANY_REQUESTS}};
  return statuses.contains(code) ? statuses.at(code) : Response::HTTP_SERVICE_UNAVAILABLE;
}

std::string inflated(std::string_view gzipped) {
  std::istringstream packed{std::string(gzipped)};
  Poco::InflatingInputStream stream(packed, Poco::InflatingStreamBuf::STREAM_GZIP);
  std::string text;
  Poco::StreamCopier::copyToString(stream, text);
  return text;
}

}  // namespace

Exchange::Exchange(Connection& its_connection, Poco::Net::HTTPServerRequest& its_request,
                   std::stop_token its_stop)
    : connection(its_connection),
      request(its_request),
      response(its_request.response()),
      stop(std::move(its_stop)) {
  response.setVersion(Poco::Net::HTTPMessage::HTTP_1_1);
  // A body that is left unread would pass for the next request.
  response.setKeepAlive(request.getKeepAlive() && !request.has("Transfer-Encoding") &&
                        request.get("Content-Length", "0") == "0");
  for (const auto& [name, value] : standing_headers) response.set(name, value);
}

bool Exchange::is_from_our_page() const {
  return request.has("Host") &&
         same_ignoring_case(request.get("Origin", ""), "https://" + request.getHost());
}

// Cookies know no ports, and tunnels may bring several gateways to one host.
std::string Exchange::cookie_name() const {
  const std::string host = request.get("Host", "");
  return "__Host-polygate-" + host.substr(host.find_last_not_of("0123456789") + 1);
}

Result<doors::Credentials> Exchange::credentials() const {
  if (request.has("Authorization")) return doors::Credentials::parse(request.get("Authorization"));
  Poco::Net::NameValueCollection cookies;
  request.getCookies(cookies);
  const std::string token = cookies.get(cookie_name(), "");
  if (token.empty()) return failure(ErrorCode::unauthenticated, "sign in, or send a token");
  return doors::Credentials{token};
}

Result<std::string> Exchange::read_body() {
  const auto length = request.getContentLength64();
  if (length < 0 || length > longest_body || request.has("Transfer-Encoding"))
    return invalid(fmt::format("a body needs its length, of at most {} bytes", longest_body));
  std::string body(length, '\0');
  if (!request.stream().read(body.data(), length) || !is_utf8(body))
    return invalid("the body is cut short, or is not UTF-8");
  return body;
}

void Exchange::set_cookie(const std::string& token, Duration lifetime) {
  response.add(
      "Set-Cookie",
      fmt::format("{}={}; Max-Age={}; Path=/; Secure; HttpOnly; SameSite=Strict", cookie_name(),
                  token, std::chrono::duration_cast<std::chrono::seconds>(lifetime).count()));
}

void Exchange::reply(std::string_view type, std::string_view body) {
  response.setContentType(std::string(type));
  response.sendBuffer(body.data(), body.size());
}

void Exchange::reply(const Asset& asset) {
  if (asset.path != "/") response.set("Cache-Control", "max-age=31536000, immutable");
  response.set("Vary", "Accept-Encoding");
  if (!request.hasToken("Accept-Encoding", "gzip"))
    return reply(asset.type, inflated(asset.gzipped));
  response.set("Content-Encoding", "gzip");
  reply(asset.type, asset.gzipped);
}

void Exchange::refuse(const Error& error) {
  response.setStatusAndReason(status_for(error.code));
  reply("text/plain; charset=utf-8", printable(error.message) + "\n");
}

}  // namespace polygate::hmi
