#pragma once

#include "sql.h"

namespace polygate::collector {

/// For ever, where there is none.
struct Retention {
  std::optional<Duration> samples;
  std::optional<Duration> events;
};

/// Makes PostgreSQL's partitions for the weeks around `now`. A record of any other time goes to the
/// partition for strays, so that no clock can make an insert fail.
void add_partitions(Sql& sql, const Retention& retention, WallTime now);

void delete_expired(Sql& sql, const Retention& retention, WallTime now,
                    const std::stop_token& stop);

}  // namespace polygate::collector
