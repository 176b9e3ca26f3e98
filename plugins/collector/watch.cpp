#include "watch.h"

#include <fmt/core.h>

#include "database/presence.h"
#include "database/selection.h"

namespace polygate::collector {
namespace {

using namespace std::chrono_literals;

/// An alarm that is active while something fails.
class Condition {
 public:
  Condition(Host& host, std::string name) : host_(host), name_(std::move(name)) {}

  void follow(const Status& status) {
    if (std::exchange(is_well_, status.has_value()) == status.has_value()) return;
    status ? host_.bus().clear_alarm("collector", name_)
           : host_.report(condition_report(name_, status.error().message));
  }

 private:
  Host& host_;
  std::string name_;
  std::optional<bool> is_well_;
};

void follow_silence(Host& host, const std::map<std::string, WallTime>& before,
                    const std::map<std::string, WallTime>& present) {
  for (const auto& gateway : before) {
    if (!present.contains(gateway.first))
      host.bus().clear_alarm("collector", "silent:" + gateway.first);
  }
  for (const auto& [name, seen] : present) {
    if (!before.contains(name))
      host.report(condition_report(
          "silent:" + name, fmt::format("{} has been silent since {}", name, format_time(seen))));
  }
}

}  // namespace

void keep_watch(const Centre& centre, const std::stop_token& stop) {
  const auto& config = centre.config;
  Access access(centre.open, stop);
  Condition database(centre.host, "database");
  std::map<std::string, WallTime> silent;
  // Gateways need time to come back after the centre's own absence.
  auto present_since = link::now();
  do {
    const auto status = access.attempt([&](Sql& sql) {
      announce_collector(sql, centre.id, config.peer_address, centre.now());
      if (link::now() - present_since >= config.silent_after) mark_silent(sql, centre.now());
      const auto before = std::exchange(silent, silent_gateways(sql));
      follow_silence(centre.host, before, silent);
    });
    if (!status) present_since = link::now();
    if (!stop.stop_requested()) database.follow(status);
  } while (rest(std::min(collector_patience, config.silent_after) / 4, stop));
  // If that fails, the others find out by themselves.
  std::ignore = access.attempt([&](Sql& sql) { withdraw_collector(sql, centre.id); });
}

void keep_house(const Centre& centre, const std::stop_token& stop) {
  const auto& retention = centre.config.retention;
  const auto interval =
      std::min({retention.samples.value_or(8h), retention.events.value_or(8h), Duration(8h)}) / 8;
  Access access(centre.open, stop);
  Condition upkeep(centre.host, "retention");
  // A lock that ingest holds is soon free, so a failure is no alarm at first.
  constexpr int failures_without_alarm = 6;
  for (int failures = 0;;) {
    auto status = access.attempt([&](Sql& sql) { add_partitions(sql, retention, centre.now()); });
    const auto deleted =
        access.attempt([&](Sql& sql) { delete_expired(sql, retention, centre.now(), stop); });
    if (status) status = deleted;
    failures = status ? 0 : std::min(failures + 1, failures_without_alarm + 2);
    if (status || failures > failures_without_alarm) upkeep.follow(status);
    if (!rest(status ? interval : Duration(1s) * (1 << failures), stop)) return;
  }
}

}  // namespace polygate::collector
