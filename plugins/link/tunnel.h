#pragma once

#include "polygate/bus.h"
#include "stream.h"

// One call of any method over one stream, with the stream's own flow control and cancellation.
// Both functions belong to the reactor's thread.

namespace polygate::link {

/// Begins an UNAVAILABLE that a gateway has answered, as opposed to one of the way to it.
inline constexpr std::string_view gateways_own = "on the gateway, ";

/// A call whose request is still bytes. It gets responses of the type v1::CallGatewayResponse.
struct Errand {
  v1::CallHeader header;
  std::string request;
  std::shared_ptr<Responder> responder;
};

/// `way` is for the message if the stream breaks.
void place_call(Reactor& reactor, const Stream& stream, const Errand& errand,
                const std::string& way = {});

struct Callee {
  /// `delay` is the time that the request took beyond what its size explains.
  std::function<void(Errand errand, Duration delay)> on_call;
  /// The responses will be v1::CallGatewayResponse, of which only the content is sent.
  bool relays = false;
};

void take_call(Reactor& reactor, const Stream& stream, Callee callee);

/// Of a name such as polygate.v1.TagService.GetTag.
Result<const Bus::Method*> find_method(const std::string& name);

}  // namespace polygate::link
