#include <fmt/core.h>

#include <algorithm>

#include "alarm_calls.h"
#include "alarm_view.h"
#include "client.h"

namespace polygate::cli {
namespace {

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
  std::vector<std::vector<std::string>> rows = {alarm_headings()};
  for (const auto& alarm : *alarms) {
    items.push_back(Json::object(members_of(alarm)));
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
  as_json ? print_line(Json::object(members_of(*alarm)))
          : print_line(printable(fmt::format("{} is {}", alarm->id(), describe_state(*alarm))));
  return Exit::done;
}

}  // namespace polygate::cli
