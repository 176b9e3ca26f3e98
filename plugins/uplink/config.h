#pragma once

#include "polygate/settings.h"

namespace polygate::uplink {

/// The table [uplink], as docs/uplink.md describes it.
struct Config {
  std::string centre;
  std::vector<std::string> tags = {"*"};
  Duration interval = std::chrono::minutes(1);
  Duration keep_alive = std::chrono::minutes(4);
  Duration timeout = std::chrono::minutes(2);
  Duration max_backoff = std::chrono::minutes(2);
  Duration offline_after = std::chrono::minutes(15);
  /// 0 if there is none.
  std::int64_t monthly_bytes = 0;
  int billing_day = 1;
  bool remote_changes = true;
};

Config read_config(const Settings& settings);

}  // namespace polygate::uplink
