#pragma once

#include "centre.h"

// A collector's rounds. Each runs on a thread of its own, until a stop is requested.

namespace polygate::collector {

/// Shows that this collector is alive, and raises the alarms for silent gateways and the database.
void keep_watch(const Centre& centre, const std::stop_token& stop);

/// Partitions and retention.
void keep_house(const Centre& centre, const std::stop_token& stop);

}  // namespace polygate::collector
