#pragma once

#include <Poco/Net/WebSocket.h>

#include "credentials.h"
#include "listener.h"
#include "outbox.h"

namespace polygate::hmi {

/// Carries one browser's calls to the dispatcher, over a WebSocket. Each message is a line:
///
///   From the browser                              From the gateway
///   ID METHOD JSON   in protobuf's JSON mapping   ID part TEXT       the start of a long response
///   ID cancel        ends a stream                ID data JSON       a response, or its end
///   0 seen STAMP     echoes the latest sign       ID end CODE TEXT   with gRPC's codes
///                                                 0 time TIME STAMP  a sign of life
class Channel : public Pinned {
 public:
  Channel(Host& host, Connection& connection, Poco::Net::WebSocket& socket,
          doors::Credentials credentials, Caller caller);
  ~Channel() override;

  /// Until the browser leaves, breaks the protocol, or loses its token or its role.
  void run();

 private:
  bool is_still_allowed() const;
  bool receive();
  bool take(std::string_view line);
  Status begin(std::uint32_t id, std::string_view name, std::string_view json);
  void send_letters();
  void send_response(std::uint32_t id, std::string_view json);
  void show_life();
  void send(std::string_view line);

  Host& host_;
  Connection& connection_;
  Poco::Net::WebSocket& socket_;
  doors::Credentials credentials_;
  Caller caller_;
  std::shared_ptr<Outbox> outbox_ = std::make_shared<Outbox>();
  /// Until their servers have finished them.
  std::map<std::uint32_t, std::shared_ptr<Slot>> calls_;
  /// The frames of a message so far.
  std::string message_;
  MonoTime next_sign_;
  /// No order that comes now was given before this.
  MonoTime seen_;
  int signs_ = 0;
};

}  // namespace polygate::hmi
