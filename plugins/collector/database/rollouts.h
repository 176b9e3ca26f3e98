#pragma once

#include "polygate/bus.h"
#include "polygate/v1/rollouts.pb.h"
#include "sql.h"

// The methods of RolloutService. targets.h has the progress of each gateway.

namespace polygate::collector {

v1::StartRolloutResponse start_rollout(Sql& sql, const Caller& caller,
                                       v1::StartRolloutRequest request, WallTime now);
v1::ListRolloutsResponse list_rollouts(Sql& sql);
v1::GetRolloutResponse get_rollout(Sql& sql, const v1::GetRolloutRequest& request);
v1::StopRolloutResponse stop_rollout(Sql& sql, const Caller& caller, std::uint64_t id);
v1::ResumeRolloutResponse resume_rollout(Sql& sql, const Caller& caller, std::uint64_t id);

}  // namespace polygate::collector
