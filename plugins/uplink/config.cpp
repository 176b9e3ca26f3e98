#include "config.h"

#include <algorithm>

#include "tls_settings.h"

namespace polygate::uplink {

Config read_config(const Settings& settings) {
  using namespace std::chrono_literals;
  Config config;
  settings.require("centre");
  config.centre = doors::read_address(settings, "centre");
  if (settings.has("tags")) config.tags = settings.texts("tags");
  if (std::ranges::count(config.tags, "") > 0) settings.error("tags", "a pattern cannot be empty");

  const auto read = [&](std::string_view key, Duration& value, Duration most) {
    value = settings.duration(key, 100ms, most).value_or(value);
  };
  read("interval", config.interval, 24h);
  read("keep_alive", config.keep_alive, 1h);
  read("timeout", config.timeout, 10min);
  read("max_backoff", config.max_backoff, 1h);
  read("offline_after", config.offline_after, 30 * 24h);

  config.monthly_bytes = settings.integer("monthly_bytes", 1, std::int64_t{1} << 50U).value_or(0);
  config.billing_day = static_cast<int>(settings.integer("billing_day", 1, 28).value_or(1));
  config.remote_changes = settings.boolean("remote_changes").value_or(true);
  return config;
}

}  // namespace polygate::uplink
