#pragma once

#include <Poco/Net/HTTPServerRequest.h>
#include <Poco/Net/HTTPServerResponse.h>

#include "assets.h"
#include "credentials.h"
#include "listener.h"

namespace polygate::hmi {

/// One request and its response, with the headers that every response has.
class Exchange {
 public:
  Exchange(Connection& its_connection, Poco::Net::HTTPServerRequest& its_request,
           std::stop_token its_stop);

  /// False for a request that another site's page has made.
  bool is_from_our_page() const;
  /// From `Authorization`, or else from the cookie.
  Result<doors::Credentials> credentials() const;
  Result<std::string> read_body();

  /// An empty token ends the session.
  void set_cookie(const std::string& token, Duration lifetime);
  void reply(std::string_view type, std::string_view body);
  void reply(const Asset& asset);
  void refuse(const Error& error);

  Connection& connection;
  Poco::Net::HTTPServerRequest& request;
  Poco::Net::HTTPServerResponse& response;
  std::stop_token stop;

 private:
  std::string cookie_name() const;
};

}  // namespace polygate::hmi
