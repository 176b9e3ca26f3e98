#include "reporter.h"

#include <algorithm>

#include "polygate/text.h"
#include "polygate/v1/gateway.pb.h"
#include "polygate/v1/programs.pb.h"

namespace polygate::uplink {
namespace {

// The most urgent ones. With these limits they fit a frame beside the largest batch.
constexpr std::uint32_t most_shown = 500;
constexpr std::uint32_t most_hidden = 100;
constexpr std::size_t most_characters = 300;

v1::Alarm trimmed_for_the_link(v1::Alarm alarm) {
  for (auto* text : {alarm.mutable_text(), alarm.mutable_comment(), alarm.mutable_condition()})
    text->resize(first_characters(*text, most_characters).size());
  // It would make news of each shelved alarm each time.
  alarm.clear_shelved_left();
  return alarm;
}

std::string gist_of(v1::GatewayHealth health) {
  health.clear_unsent();
  health.clear_bytes_used();
  return health.SerializeAsString();
}

}  // namespace

bool Reporter::add_news(v1::GatewayHealth health, v1::Delivery& delivery, bool goes_anyway) {
  add_status(health);
  add_alarms(health, delivery);
  if (!goes_anyway && !delivery.has_alarms() && gist_of(health) == gist_of(health_)) return false;
  *delivery.mutable_health() = health_ = std::move(health);
  return true;
}

void Reporter::add_status(v1::GatewayHealth& health) const {
  const auto status = gateway_.call<v1::GetStatusResponse>(v1::GetStatusRequest());
  const auto listed = gateway_.call<v1::ListProgramsResponse>(v1::ListProgramsRequest());
  if (!status || !listed)
    return health.set_failure((status ? listed.error() : status.error()).message);
  health.set_version(status->version());
  health.set_bad_points(status->bad_points());
  health.set_forced_tags(status->forced_tags());
  health.set_failed_plugins(std::ranges::count_if(
      status->plugins(), [](const auto& plugin) { return !plugin.failure().empty(); }));
  health.set_faulted_programs(
      std::ranges::count(listed->programs(), v1::PROGRAM_STATE_FAULTED, &v1::Program::state));
}

void Reporter::add_alarms(v1::GatewayHealth& health, v1::Delivery& delivery) {
  v1::AlarmChanges changes;
  std::map<std::string, std::string> present;
  for (const bool hidden : {false, true}) {
    v1::SummarizeAlarmsRequest request;
    request.set_limit(hidden ? most_hidden : most_shown);
    request.set_hidden(hidden);
    const auto summary = gateway_.call<v1::SummarizeAlarmsResponse>(request);
    if (!summary) return health.set_failure(summary.error().message);
    health.set_active_alarms(summary->active());
    health.set_unacknowledged_alarms(summary->unacknowledged());
    for (const auto& listed : summary->alarms()) {
      const auto alarm = trimmed_for_the_link(listed);
      const auto& bytes = present[alarm.id()] = alarm.SerializeAsString();
      const auto known = alarms_.find(alarm.id());
      if (known == alarms_.end() || known->second != bytes) *changes.add_changed() = alarm;
    }
  }
  for (const auto& known : alarms_) {
    if (!present.contains(known.first)) changes.add_gone(known.first);
  }
  alarms_ = std::move(present);
  changes.set_is_whole(!std::exchange(has_told_alarms_, true));
  if (changes.ByteSizeLong() > 0) *delivery.mutable_alarms() = std::move(changes);
}

}  // namespace polygate::uplink
