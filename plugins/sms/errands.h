#pragma once

#include "callouts.h"
#include "command.h"

namespace polygate::sms {

/// Carries out a command through the dispatcher, which checks the caller's role. `then` gets the
/// answer for the sender, on the logic thread. The PIN has been checked already.
void carry_out(const Context& context, const Callouts& callouts, const Contact& contact,
               const Command& command, const Then<std::string>& then);

/// As the contact stands in audit records.
inline std::string caller_name(const Contact& contact) { return "sms:" + contact.name; }

}  // namespace polygate::sms
