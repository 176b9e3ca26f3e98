#include "alarm_digest.h"

#include <fmt/core.h>

#include <algorithm>

#include "config.h"
#include "polygate/messages.h"
#include "polygate/text.h"

namespace polygate::sms {
namespace {

void fetch_from(const std::string& token, Host& host, const Caller& caller,
                const std::shared_ptr<Alarms>& alarms, const Then<Alarms>& then) {
  v1::ListAlarmsRequest request;
  request.set_page_token(token);
  ask<v1::ListAlarmsResponse>(host, caller, request, [=, &host](const auto& page) {
    if (!page) return then(failure(page.error()));
    alarms->insert(alarms->end(), page->alarms().begin(), page->alarms().end());
    if (page->next_page_token().empty()) return then(std::move(*alarms));
    fetch_from(page->next_page_token(), host, caller, alarms, then);
  });
}

// With its time, since an SMS can be hours on its way.
std::string label_of(const v1::Alarm& alarm, const TimeZone& zone) {
  const auto raised = zone.civil(from_message(alarm.raised()));
  const auto* const remark = !alarm.active()              ? " (over)"
                             : needs_acknowledging(alarm) ? ""
                                                          : " (acknowledged)";
  return fmt::format("\n{:02}:{:02} {} {}{}: ", raised.hour, raised.minute,
                     upper_case(priority_of(alarm)), alarm.id(), remark);
}

}  // namespace

void fetch_alarms(Host& host, const Caller& caller, const Then<Alarms>& then) {
  fetch_from("", host, caller, std::make_shared<Alarms>(), then);
}

bool needs_acknowledging(const v1::Alarm& alarm) {
  return alarm.state() == v1::ALARM_STATE_UNACKNOWLEDGED ||
         alarm.state() == v1::ALARM_STATE_RETURNED;
}

std::string_view priority_of(const v1::Alarm& alarm) {
  const auto index = static_cast<std::size_t>(alarm.priority()) - 1;
  return index < priority_names.size() ? priority_names[index] : "unknown";
}

std::string digest_of(Alarms alarms, const TimeZone& zone, const std::string& head,
                      const std::string& foot, std::size_t parts) {
  // Of equals the first to be raised leads, since it is the likely cause of the others.
  std::ranges::stable_sort(alarms, {}, [](const v1::Alarm& alarm) {
    return std::tuple(!needs_acknowledging(alarm), -alarm.priority(), !alarm.active(),
                      from_message(alarm.raised()));
  });
  const auto ending = [&](std::size_t shown) {
    return (shown < alarms.size() ? fmt::format("\nand {} more", alarms.size() - shown) : "") +
           foot;
  };
  auto text = head;
  std::size_t shown = 0;
  for (; shown < alarms.size(); ++shown) {
    const auto fits = [&](const std::string& line) {
      return count_parts(text + line + ending(shown + 1)) <= parts;
    };
    const auto label = label_of(alarms[shown], zone);
    auto line = label + alarms[shown].text();
    // The first is shown even if its text has to be cut.
    for (auto count = count_characters(line); shown == 0 && count > 0 && !fits(line);)
      line = std::string(first_characters(label + alarms[0].text(), --count)) + "...";
    if (!fits(line)) break;
    text += line;
  }
  return text + ending(shown);
}

}  // namespace polygate::sms
