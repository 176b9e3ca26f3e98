#pragma once

#include "polygate/bus.h"
#include "polygate/v1/rollouts.pb.h"
#include "sql.h"

// One gateway in one rollout. All progress is in the database, so any collector can go on with it.

namespace polygate::collector {

struct Target {
  std::int64_t rollout = 0;
  std::int64_t gateway = 0;
  std::string name;
  v1::TargetState state = v1::TARGET_STATE_WAITING;
  WallTime since;
  /// Of its gateway's latest alarm.
  WallTime last_alarm;

  // Of its rollout.
  WallTime started;
  Caller author;
  /// Empty for a site.
  std::string program;
  Duration watch{};
  bool is_stopped = false;
};

/// Those with something to do, among the gateways that a collector holds. A gateway takes its
/// rollouts in order.
std::vector<Target> open_targets(Sql& sql, std::int64_t collector);

/// With its rollout's present state. Nothing if the target itself has moved on.
std::optional<Target> refreshed(Sql& sql, Target target);

/// Makes a waiting target DEPLOYING, if its rollout runs and has room for one more.
bool claim(Sql& sql, Target& target, WallTime now);

/// A failure stops the rollout. False, and nothing happens, if another collector has been quicker.
bool advance(Sql& sql, Target& target, v1::TargetState state, const std::string& detail,
             WallTime now);

/// What people should know of its deploy. It stays through all states.
void set_note(Sql& sql, const Target& target, const std::string& note);
/// The change has run there, so it counts among the first once it is done.
void set_has_run(Sql& sql, const Target& target);

v1::StartRolloutRequest request_of(Sql& sql, const Target& target);

/// Within a transaction, for a gateway that is revoked.
void skip_targets(Sql& sql, std::int64_t gateway, WallTime now);
/// The same, for one that is replaced. If it has vanished after a change, that may have been why.
void fail_targets(Sql& sql, std::int64_t gateway, const std::string& name, WallTime now);

}  // namespace polygate::collector
