#pragma once

#include <google/protobuf/descriptor.h>
#include <grpcpp/impl/service_type.h>
#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/sync_stream.h>

#include <atomic>
#include <deque>
#include <string>

#include "guard.h"
#include "mailbox.h"
#include "seats.h"

namespace polygate::api {

/// Carries calls from gRPC to the dispatcher. Its services are put together from descriptors, in
/// the way that generated code would do it, so a new method needs no code here.
///
/// Each call has a thread of gRPC's, which does the serializing and the waiting on the socket.
/// A call with the metadata `polygate-via` goes to that gateway, by way of the collector.
class Relay : public Pinned {
 public:
  /// `after_change` runs when a method that may have loaded or unloaded a plugin has ended.
  Relay(Bus& bus, const Guard& guard, std::size_t request_bytes, std::size_t calls_per_user,
        std::function<void()> after_change);

  /// It lives as long as the relay.
  grpc::Service& add(const google::protobuf::ServiceDescriptor& descriptor);
  /// Ends the streams, which would otherwise hold up a shutdown.
  void close() { closing_ = true; }

 private:
  using Stream = grpc::ServerReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>;
  struct Service final : grpc::Service {
    using grpc::Service::AddMethod;
  };

  Status handle(const Bus::Method& method, grpc::ServerContext& context, Stream& stream);
  Status respond(const Caller& caller, const Bus::Method& method, grpc::ServerContext& context,
                 Stream& stream, Mailbox& mailbox);
  Result<MessagePtr> read_request(const Bus::Method& method, Stream& stream, bool is_allowed);
  Status check_again(const Caller& caller, const grpc::ServerContext& context,
                     const Bus::Method& method) const;

  Bus& bus_;
  const Guard& guard_;
  /// How many more bytes of large requests may be held. A request can outlive its call, and this.
  std::shared_ptr<std::atomic<std::int64_t>> room_;
  doors::Seats seats_;
  std::function<void()> after_change_;
  std::atomic<bool> closing_ = false;
  /// gRPC keeps pointers to these.
  std::deque<std::string> paths_;
  std::deque<Service> services_;
};

}  // namespace polygate::api
