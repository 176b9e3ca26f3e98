#include <fmt/core.h>

#include <algorithm>

#include "alarm_calls.h"
#include "client.h"

namespace polygate::cli {
namespace {

std::string priority_of(const v1::Alarm& alarm) {
  const auto& name = v1::AlarmPriority_Name(alarm.priority());
  return name.empty() ? "unknown" : lower_case(name.substr(name.rfind('_') + 1));
}

Json to_json(const v1::Alarm& alarm) {
  const auto time_if = [](bool is_set, const auto& time) {
    return is_set ? Json(from_message(time)) : Json::null();
  };
  return Json::object(
      {{"id", alarm.id()},
       {"source", alarm.source()},
       {"tag", alarm.tag()},
       {"text", alarm.text()},
       {"priority", priority_of(alarm)},
       {"state", state_of(alarm)},
       {"active", alarm.active()},
       {"count", alarm.count()},
       {"raised", time_if(alarm.has_raised(), alarm.raised())},
       {"user", alarm.user()},
       {"comment", alarm.comment()},
       {"shelved_until", time_if(alarm.has_shelved_until(), alarm.shelved_until())}});
}

std::string describe_state(const v1::Alarm& alarm) {
  std::string text(state_of(alarm));
  if (alarm.has_shelved_until())
    text += " until " + to_the_second(from_message(alarm.shelved_until()));
  if (alarm.active() && alarm.state() >= v1::ALARM_STATE_SHELVED) text += ", active";
  return text;
}

std::vector<std::string> row_of(const v1::Alarm& alarm) {
  auto text = alarm.text();
  if (!alarm.user().empty())
    text += fmt::format(" ({}{}{})", alarm.user(), alarm.comment().empty() ? "" : ": ",
                        alarm.comment());
  return {alarm.id(),
          priority_of(alarm),
          describe_state(alarm),
          alarm.has_raised() ? to_the_second(from_message(alarm.raised())) : "-",
          std::to_string(alarm.count()),
          text};
}

// What needs an operator comes first, then by priority, then the newest.
auto urgency_of(const v1::Alarm& alarm) {
  const bool is_shown =
      alarm.state() != v1::ALARM_STATE_NORMAL && alarm.state() < v1::ALARM_STATE_SHELVED;
  return std::tuple(is_shown, is_shown && alarm.state() != v1::ALARM_STATE_ACKNOWLEDGED,
                    alarm.priority(), from_message(alarm.raised()));
}

}  // namespace

Exit list_alarms(const Remote& remote, const std::string& pattern, bool with_normal) {
  auto alarms = fetch_alarms(Client(remote), pattern.empty() ? "*" : pattern, with_normal);
  if (!alarms) return fail(alarms.error());
  std::ranges::stable_sort(*alarms, std::greater(), urgency_of);

  std::vector<Json> items;
  std::vector<std::vector<std::string>> rows = {
      {"ALARM", "PRIORITY", "STATE", "RAISED", "COUNT", "TEXT"}};
  for (const auto& alarm : *alarms) {
    items.push_back(to_json(alarm));
    rows.push_back(row_of(alarm));
  }
  remote.format == Format::json ? print_line(Json::array(items)) : print_table(rows);
  return Exit::done;
}

Exit order_alarm(const Remote& remote, const AlarmOrder& order) {
  const Client client(remote);
  const bool as_json = remote.format == Format::json;
  if (order.action == AlarmAction::acknowledge) {
    const auto count = send_acknowledgement(client, order);
    if (!count) return fail(count.error());
    as_json ? print_line(Json::object({{"acknowledged", *count}}))
            : print_line("acknowledged " + count_of(*count, "alarm"));
    return Exit::done;
  }
  const auto alarm = send_order(client, order);
  if (!alarm) return fail(alarm.error());
  as_json ? print_line(to_json(*alarm))
          : print_line(printable(fmt::format("{} is {}", alarm->id(), describe_state(*alarm))));
  return Exit::done;
}

}  // namespace polygate::cli
