#pragma once

#include "database/retention.h"
#include "polygate/settings.h"

namespace polygate::collector {

/// The table [collector], as docs/fleet.md describes it.
struct Config {
  std::string listen;
  std::string peer_address;
  /// Empty for SQLite.
  std::string database;
  Retention retention;
  Duration silent_after = std::chrono::minutes(15);
};

Config read_config(const Settings& settings);

}  // namespace polygate::collector
