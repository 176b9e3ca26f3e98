#include "relay.h"

#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/support/method_handler.h>
#include <grpcpp/support/proto_buffer_reader.h>

#include "mailbox.h"
#include "polygate/calls.h"
#include "polygate/v1/access.pb.h"
#include "polygate/v1/fleet.pb.h"
#include "request_shape.h"

namespace polygate::api {
namespace {

using google::protobuf::Message;
using Codec = grpc::SerializationTraits<Message>;

constexpr const char* via_key = "polygate-via";
// Smaller ones are always taken, so that a stop gets through while deploys pile up.
constexpr std::int64_t large_request = 64 << 10;
constexpr std::int64_t largest_at_once = 4;
// The request of a stream is held for long, so it has a limit of its own instead.
constexpr std::int64_t largest_for_a_stream = 512 << 10;

template <class Stream>
bool write(const Message& response, Stream& stream) {
  grpc::ByteBuffer bytes;
  bool owned = false;
  return Codec::Serialize(response, &bytes, &owned).ok() && stream.Write(bytes);
}

/// Takes a response out of the envelope in which it has come from another gateway.
template <class Stream>
bool write_relayed(const Message& envelope, Stream& stream) {
  const grpc::Slice bytes(static_cast<const v1::CallGatewayResponse&>(envelope).response());
  return stream.Write(grpc::ByteBuffer(&bytes, 1));
}

Status check_shape(grpc::ByteBuffer request, const google::protobuf::Descriptor& type) {
  grpc::ProtoBufferReader reader(&request);
  return doors::check_shape(reader, type);
}

/// The gateway that the call is for, if that is another one.
std::optional<std::string> destination_of(const grpc::ServerContext& context) {
  const auto found = context.client_metadata().find(via_key);
  if (found == context.client_metadata().end()) return std::nullopt;
  return std::string(found->second.begin(), found->second.end());
}

void call_via(Bus& bus, const std::string& gateway, const Bus::Method& method, Call call) {
  const auto envelope = std::make_shared<v1::CallGatewayRequest>();
  envelope->set_gateway(gateway);
  envelope->set_method(method.full_name());
  envelope->set_request(call.request->SerializeAsString());
  // The request holds its share of the room for large ones, so it lives as long as its envelope.
  call.request = MessagePtr(envelope.get(), [envelope, request = call.request](const Message*) {});
  bus.call(method_for(*envelope->GetDescriptor(), *v1::CallGatewayResponse::descriptor()),
           std::move(call));
}

}  // namespace

Relay::Relay(Bus& bus, const Guard& guard, std::size_t request_bytes, std::size_t calls_per_user,
             std::function<void()> after_change)
    : bus_(bus),
      guard_(guard),
      room_(std::make_shared<std::atomic<std::int64_t>>(largest_at_once * request_bytes)),
      seats_(SIZE_MAX, calls_per_user),
      after_change_(std::move(after_change)) {}

// On the wire every call is a stream each way. With that kind of handler, the caller is known
// before the request is taken in.
grpc::Service& Relay::add(const google::protobuf::ServiceDescriptor& descriptor) {
  using Handler = grpc::internal::BidiStreamingHandler<Relay, grpc::ByteBuffer, grpc::ByteBuffer>;
  auto& service = services_.emplace_back();
  for (int index = 0; index < descriptor.method_count(); ++index) {
    const auto* const method = descriptor.method(index);
    const auto run = [method](Relay* self, grpc::ServerContext* context, Stream* stream) {
      return to_grpc(self->handle(*method, *context, *stream));
    };
    const auto& path = paths_.emplace_back("/" + descriptor.full_name() + "/" + method->name());
    service.AddMethod(new grpc::internal::RpcServiceMethod(
        path.c_str(), grpc::internal::RpcMethod::BIDI_STREAMING, new Handler(run, this)));
  }
  return service;
}

Status Relay::handle(const Bus::Method& method, grpc::ServerContext& context, Stream& stream) {
  const auto caller = guard_.identify(context, method);
  if (!caller) return failure(caller.error());
  if (context.client_metadata().count(via_key) > 1) return invalid("a call goes to one gateway");
  const auto seat = seats_.take(caller->name);
  if (!seat) return failure(ErrorCode::resource_exhausted, "you have too many calls in progress");
  // The dispatcher will refuse and audit it, and needs no large request for that.
  const bool is_allowed = static_cast<int>(caller->role) >= method.options().GetExtension(v1::role);
  auto request = read_request(method, stream, is_allowed);
  if (!request) return failure(request.error());
  // The request may have been long in coming.
  if (auto valid = check_again(*caller, context, method); !valid) return valid;
  const auto mailbox = std::make_shared<Mailbox>();
  const Registration cancel_on_leaving([&] { mailbox->cancel(); });
  const auto gateway = destination_of(context);
  Call call{*caller, std::move(*request), mailbox};
  gateway ? call_via(bus_, *gateway, method, std::move(call)) : bus_.call(method, std::move(call));
  return respond(*caller, method, context, stream, *mailbox);
}

Status Relay::respond(const Caller& caller, const Bus::Method& method, grpc::ServerContext& context,
                      Stream& stream, Mailbox& mailbox) {
  const auto send = destination_of(context) ? write_relayed<Stream> : write<Stream>;
  while (!context.IsCancelled() && !(closing_ && method.server_streaming())) {
    const auto delivery = mailbox.take();
    if (auto valid = method.server_streaming() ? check_again(caller, context, method) : Status();
        !valid)
      return valid;
    for (const auto& response : delivery.responses) {
      if (!send(*response, stream)) return failure(ErrorCode::cancelled, "the caller has gone");
    }
    if (!delivery.status) continue;
    if (method.options().GetExtension(v1::role) >= v1::ROLE_ENGINEER &&
        method.options().GetExtension(v1::audited))
      after_change_();
    return *delivery.status;
  }
  return failure(ErrorCode::unavailable, "the gateway is shutting down");
}

Result<MessagePtr> Relay::read_request(const Bus::Method& method, Stream& stream, bool is_allowed) {
  const auto& prototype =
      *google::protobuf::MessageFactory::generated_factory()->GetPrototype(method.input_type());
  grpc::ByteBuffer bytes;
  if (!stream.Read(&bytes)) return invalid("the call has no request");
  const auto length = static_cast<std::int64_t>(bytes.Length());
  if (!is_allowed && length > large_request) return MessagePtr(prototype.New());
  if (method.server_streaming() && length > largest_for_a_stream)
    return failure(ErrorCode::resource_exhausted, "the request of a stream has at most 512 KiB");
  if (auto fits = check_shape(bytes, *method.input_type()); !fits) return failure(fits.error());
  const auto claim = length > large_request && !method.server_streaming() ? length : 0;
  const bool has_room = (*room_ -= claim) >= 0 || claim == 0;
  const std::shared_ptr<Message> message(prototype.New(),
                                         [room = room_, claim](const Message* finished) {
                                           delete finished;
                                           *room += claim;
                                         });
  if (!has_room)
    return failure(ErrorCode::resource_exhausted, "too many large requests at once; try again");
  if (!Codec::Deserialize(&bytes, message.get()).ok())
    return invalid("the request is not a valid " + method.input_type()->full_name());
  message->DiscardUnknownFields();
  return MessagePtr(message);
}

// A token may be revoked, or its user's role lowered, while a call is open.
Status Relay::check_again(const Caller& caller, const grpc::ServerContext& context,
                          const Bus::Method& method) const {
  if (doors::takes_password(method)) return {};
  const auto now = guard_.identify(context, method);
  if (!now) return failure(now.error());
  if (now->role < caller.role)
    return failure(ErrorCode::permission_denied, "your role has changed");
  return {};
}

}  // namespace polygate::api
