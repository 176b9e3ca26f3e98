#pragma once

#include "polygate/v1/export.pb.h"
#include "polygate/v1/fleet.pb.h"
#include "polygate/value.h"
#include "sql.h"

namespace polygate::collector {

/// Within a transaction. A sample that is there, by its tag, time and number, is left out.
class SampleWriter {
 public:
  SampleWriter(Sql& sql, std::int64_t gateway, WallTime now)
      : sql_(sql), gateway_(gateway), now_(now) {}

  void add(std::int64_t tag, std::int64_t first_number, std::vector<Reading> samples);
  /// Call it at the end.
  void flush();

 private:
  Sql& sql_;
  std::int64_t gateway_;
  WallTime now_;
  Cells cells_;
};

void store_breaks(Sql& sql, std::int64_t gateway, const v1::Records& records);

v1::ListFleetTagsResponse list_tags(Sql& sql, const v1::ListFleetTagsRequest& request);
v1::ReadFleetHistoryResponse read_history(Sql& sql, const v1::ReadFleetHistoryRequest& request);
v1::AggregateFleetHistoryResponse aggregate_history(Sql& sql,
                                                    const v1::AggregateFleetHistoryRequest& request,
                                                    WallTime now);

}  // namespace polygate::collector
