#pragma once

#include "exchange.h"
#include "health.h"
#include "seats.h"
#include "sign_in_links.h"

namespace polygate::hmi {

struct RouteOptions {
  Duration session = std::chrono::hours(12);
  /// The tags for /metrics.
  std::vector<std::string> metrics;
};

/// Answers HTTP. All that pages do once they are signed in goes through /socket.
class Routes : public Pinned {
 public:
  Routes(Host& host, RouteOptions options, SignInLinks& links)
      : host_(host), options_(std::move(options)), links_(links), health_(host) {}

  /// On the connection's thread, until it ends.
  void serve(Connection& connection, const std::stop_token& stop);

 private:
  Status route(Exchange& exchange);
  Result<Caller> identify(const Exchange& exchange, bool by_password) const;
  Status begin_session(Exchange& exchange, const Caller& caller);

  Status show_session(Exchange& exchange);
  Status sign_in(Exchange& exchange);
  Status follow_link(Exchange& exchange);
  Status sign_out(Exchange& exchange);
  Status change_password(Exchange& exchange);
  Status open_socket(Exchange& exchange);
  Status show_metrics(Exchange& exchange);
  Status show_health(Exchange& exchange);

  Host& host_;
  RouteOptions options_;
  SignInLinks& links_;
  Health health_;
  /// One collection at a time bounds what scrapers cost the logic thread.
  std::mutex metrics_mutex_;
  /// For open sockets.
  doors::Seats seats_{32, 12};
};

}  // namespace polygate::hmi
