#pragma once

#include "desk.h"
#include "modem/sim_pin.h"

namespace polygate::sms {

/// Serves SmsService for as long as the result lives, and in a simulation SmsSimulationService.
std::unique_ptr<Pinned> serve_sms(const Context& context, Outbox& outbox, Desk& desk,
                                  SimPin& sim_pin);

}  // namespace polygate::sms
