#pragma once

#include "centre.h"

namespace polygate::collector {

/// Carries the rollouts on for the gateways that this collector holds, until a stop is requested.
void run_rollouts(const Centre& centre, const std::stop_token& stop);

}  // namespace polygate::collector
