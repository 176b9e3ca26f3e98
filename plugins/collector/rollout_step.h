#pragma once

#include "centre.h"
#include "database/targets.h"

namespace polygate::collector {

/// Deploys to a target that has been claimed, or looks whether it is well, and records the outcome.
/// It waits for the gateway. If the link fails, the target stays as it is for another try.
void take_step(const Centre& centre, Sql& sql, Target target, const std::stop_token& stop);

}  // namespace polygate::collector
