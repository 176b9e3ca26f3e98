#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/generic/async_generic_service.h>

#include <atomic>

#include "polygate/result.h"
#include "polygate/v1/link.pb.h"
#include "reactor.h"

namespace polygate::link {

class Wire;

/// Counts what a client's streams cost on the link, with an estimate of HTTP/2, TLS and TCP/IP.
using Meter = std::shared_ptr<std::atomic<std::int64_t>>;

/// One call of LinkService, at either end. It is a handle: the reactor keeps the call until it has
/// ended, and from then on the methods do nothing. It belongs to the reactor's thread.
class Stream {
 public:
  struct Handlers {
    std::function<void(std::string)> on_message;
    /// Once, and never from within a method of the stream.
    std::function<void(const Status&)> on_end;
    /// All that was sent has been handed to the network.
    std::function<void()> on_drained;
  };

  Stream() = default;
  explicit Stream(std::weak_ptr<Wire> wire) : wire_(std::move(wire)) {}

  /// `method` is a bare name, such as "Connect".
  static Stream open(Reactor& reactor, const std::shared_ptr<grpc::Channel>& channel,
                     std::string_view method, const v1::Hello& hello, Meter meter = nullptr);

  bool is_open() const;
  void listen(Handlers handlers) const;
  /// Asks for one message. Only while one is asked for is the other side's end noticed.
  void read() const;
  void send(const google::protobuf::Message& message) const;
  /// A server sends the status after its messages. A client just leaves.
  void finish(const Status& status) const;

 private:
  std::weak_ptr<Wire> wire_;
};

/// A call as a server first sees it.
struct Visit {
  Stream stream;
  /// Empty if it is none of LinkService.
  std::string method;
  /// Of the caller's certificate, whose key the handshake has proved.
  std::string fingerprint;
  v1::Hello hello;
};

/// On the reactor's thread, whose queue must be the server's.
void accept_visits(Reactor& reactor, grpc::AsyncGenericService& service,
                   const std::function<void(Visit)>& on_visit);

}  // namespace polygate::link
