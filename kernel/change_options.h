#pragma once

#include "deployer.h"
#include "polygate/messages.h"

namespace polygate {

/// From any message with these fields.
template <class Message>
ChangeOptions options_of(const Message& message, const Caller& caller) {
  return {
      caller.name, message.comment(), message.cold(), message.dry_run(),
      message.has_probation() ? from_message(message.probation()) : ChangeOptions::usual_probation};
}

}  // namespace polygate
