#pragma once

#include "polygate/v1/export.pb.h"
#include "polygate/v1/fleet.pb.h"
#include "sql.h"

namespace polygate::collector {

/// Within a transaction. An event that is there, by its time and number, is left out.
void store_events(Sql& sql, std::int64_t gateway, const v1::Records& records, WallTime now);

v1::SearchFleetEventsResponse search_events(Sql& sql, const v1::SearchFleetEventsRequest& request,
                                            WallTime now);

}  // namespace polygate::collector
