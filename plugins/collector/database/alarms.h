#pragma once

#include "polygate/v1/link.pb.h"
#include "sql.h"

// A copy of each gateway's list of alarms. The gateway alone changes their states.

namespace polygate::collector {

/// Within a transaction.
void store_alarms(Sql& sql, std::int64_t gateway, const v1::AlarmChanges& changes);

v1::ListFleetAlarmsResponse list_alarms(Sql& sql, const v1::ListFleetAlarmsRequest& request,
                                        WallTime now);

}  // namespace polygate::collector
