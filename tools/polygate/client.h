#pragma once

#include <functional>
#include <memory>
#include <stop_token>

#include "commands.h"
#include "polygate/calls.h"

namespace grpc {
class Channel;
}

namespace polygate::cli {

/// A gRPC connection to a gateway. Like the gateway's own door it works from descriptors.
class Client {
 public:
  explicit Client(const Remote& remote);

  template <class Response, class Request>
  Result<Response> call(const Request& request) const {
    Response response;
    const auto status = exchange(request, response, [] { return true; }, {});
    if (!status) return failure(status.error());
    return response;
  }

  /// Runs until the stream ends or `on_response` returns false, or until `stop`.
  template <class Response, class Request>
  Status stream(const Request& request, const std::function<bool(const Response&)>& on_response,
                const std::stop_token& stop = {}) const {
    Response response;
    return exchange(
        request, response, [&] { return on_response(response); }, stop);
  }

 private:
  Status exchange(const google::protobuf::Message& request, google::protobuf::Message& response,
                  const std::function<bool()>& on_response, const std::stop_token& stop) const;

  const Remote& remote_;
  Result<std::shared_ptr<grpc::Channel>> channel_;
};

}  // namespace polygate::cli
