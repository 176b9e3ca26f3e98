#include "routes.h"

#include <Poco/Net/HTTPServerRequestImpl.h>
#include <Poco/Net/HTTPServerResponseImpl.h>
#include <Poco/Net/HTTPServerSession.h>

#include "channel.h"
#include "metrics.h"
#include "polygate/json.h"
#include "polygate/messages.h"
#include "polygate/text.h"
#include "polygate/v1/users.pb.h"

namespace polygate::hmi {
namespace {

using namespace std::chrono_literals;
namespace net = Poco::Net;

// To wait for a request, read it and send its response, over a poor link.
constexpr Duration request_time = 60s;
constexpr const char* plain_text = "text/plain; charset=utf-8";

}  // namespace

void Routes::serve(Connection& connection, const std::stop_token& stop) {
  net::HTTPServerParams::Ptr parameters = new net::HTTPServerParams;
  parameters->setKeepAliveTimeout(Poco::Timespan(request_time.count() / 2));
  net::HTTPServerSession session(connection.socket, parameters);
  while (session.hasMoreRequests()) {
    net::HTTPServerResponseImpl response(session);
    net::HTTPServerRequestImpl request(response, session, parameters);
    connection.allow(request_time);
    Exchange exchange(connection, request, stop);
    if (const auto done = route(exchange); !done) exchange.refuse(done.error());
    if (!response.getKeepAlive() || !session.connected()) return;
    session.setKeepAlive(true);
  }
}

Status Routes::route(Exchange& exchange) {
  static const std::map<std::string, Status (Routes::*)(Exchange&)> routes = {
      {"GET /session", &Routes::show_session},      {"POST /sign-in", &Routes::sign_in},
      {"POST /link", &Routes::follow_link},         {"POST /sign-out", &Routes::sign_out},
      {"POST /password", &Routes::change_password}, {"GET /socket", &Routes::open_socket},
      {"GET /metrics", &Routes::show_metrics},      {"GET /healthz", &Routes::show_health}};
  const auto& request = exchange.request;
  const auto method = request.getMethod() == "HEAD" ? "GET" : request.getMethod();
  const auto path = request.getURI().substr(0, request.getURI().find('?'));
  if ((method != "GET" || path == "/socket") && !exchange.is_from_our_page())
    return failure(ErrorCode::permission_denied,
                   "the request does not come from the gateway's page");
  if (const auto found = routes.find(method + " " + path); found != routes.end())
    return (this->*found->second)(exchange);
  for (const auto& asset : assets()) {
    if (method != "GET" || asset.path != path) continue;
    exchange.reply(asset);
    return {};
  }
  return failure(ErrorCode::not_found, "there is no such page");
}

Result<Caller> Routes::identify(const Exchange& exchange, bool by_password) const {
  const auto credentials = exchange.credentials();
  if (!credentials) return failure(credentials.error());
  if (credentials->token.empty() != by_password)
    return failure(ErrorCode::unauthenticated,
                   by_password ? "this takes a password" : "this takes a token");
  return doors::authenticate(host_.bus(), *credentials, exchange.connection.address);
}

// Not being signed in is an answer here, and no error.
Status Routes::show_session(Exchange& exchange) {
  std::vector<Json::Member> members;
  if (const auto caller = identify(exchange, false))
    members = {{"name", caller->name},
               {"role", role_names.at(static_cast<std::size_t>(caller->role) - 1)},
               {"lacksSeat", !seats_.take(caller->name)}};
  exchange.reply("application/json", Json::object(members).text());
  return {};
}

Status Routes::sign_in(Exchange& exchange) {
  const auto caller = identify(exchange, true);
  return caller ? begin_session(exchange, *caller) : failure(caller.error());
}

Status Routes::follow_link(Exchange& exchange) {
  const auto code = exchange.read_body();
  const auto user = code ? links_.redeem(*code) : code;
  return user ? begin_session(exchange, {*user, Role::viewer}) : failure(user.error());
}

Status Routes::begin_session(Exchange& exchange, const Caller& caller) {
  v1::LogInRequest request;
  request.set_label("a browser at " + exchange.connection.address);
  *request.mutable_lifetime() = to_message(options_.session);
  const auto login =
      doors::WaitingClient{host_.bus(), caller, exchange.stop}.call<v1::LogInResponse>(request);
  if (!login) return failure(login.error());
  exchange.set_cookie(login->secret(), options_.session);
  exchange.reply(plain_text, "signed in\n");
  return {};
}

Status Routes::sign_out(Exchange& exchange) {
  exchange.set_cookie("", 0s);
  v1::AuthenticateRequest question;
  question.set_token(exchange.credentials().value_or(doors::Credentials()).token);
  if (question.token().empty()) return failure(ErrorCode::unauthenticated, "nobody is signed in");
  doors::WaitingClient client{host_.bus(), Caller::inside("hmi"), exchange.stop};
  if (const auto session = client.call<v1::AuthenticateResponse>(question)) {
    v1::RevokeTokenRequest request;
    request.set_id(session->token_id());
    client.caller = {session->name(), Role::viewer};
    const auto revoked = client.call<v1::RevokeTokenResponse>(request);
    if (!revoked) return failure(revoked.error());
  }
  exchange.reply(plain_text, "signed out\n");
  return {};
}

Status Routes::change_password(Exchange& exchange) {
  const auto password = exchange.read_body();
  const auto caller = password ? identify(exchange, true) : failure(password.error());
  if (!caller) return failure(caller.error());
  v1::ChangePasswordRequest request;
  request.set_password(*password);
  const auto changed =
      doors::WaitingClient{host_.bus(), *caller, exchange.stop}.call<v1::ChangePasswordResponse>(
          request);
  return changed ? begin_session(exchange, *caller) : failure(changed.error());
}

Status Routes::open_socket(Exchange& exchange) {
  const auto caller = identify(exchange, false);
  if (!caller) return failure(caller.error());
  if (!exchange.request.hasToken("Upgrade", "websocket")) return invalid("this is a WebSocket");
  const auto seat = seats_.take(caller->name);
  if (!seat) return failure(ErrorCode::resource_exhausted, "too many pages are open");
  auto credentials = exchange.credentials().value_or(doors::Credentials());
  net::WebSocket socket(exchange.request, exchange.response);
  exchange.connection.protect();
  Channel(host_, exchange.connection, socket, std::move(credentials), *caller).run();
  return {};
}

Status Routes::show_metrics(Exchange& exchange) {
  const auto caller = identify(exchange, false);
  if (!caller) return failure(caller.error());
  std::unique_lock lock(metrics_mutex_);
  const auto text = collect_metrics({host_.bus(), *caller, exchange.stop}, options_.metrics);
  lock.unlock();
  if (!text) return failure(text.error());
  exchange.reply("text/plain; version=0.0.4; charset=utf-8", *text);
  return {};
}

Status Routes::show_health(Exchange& exchange) {
  auto healthy = health_.check(exchange.stop);
  if (healthy) exchange.reply(plain_text, "ok\n");
  return healthy;
}

}  // namespace polygate::hmi
