#include "alarm_view.h"

#include <fmt/core.h>

#include "alarm_calls.h"

namespace polygate::cli {
namespace {

std::string priority_of(const v1::Alarm& alarm) {
  const auto& name = v1::AlarmPriority_Name(alarm.priority());
  return name.empty() ? "unknown" : lower_case(name.substr(name.rfind('_') + 1));
}

}  // namespace

std::vector<Json::Member> members_of(const v1::Alarm& alarm) {
  const auto time_if = [](bool is_set, const auto& time) {
    return is_set ? Json(from_message(time)) : Json::null();
  };
  return {{"id", alarm.id()},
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
          {"shelved_until", time_if(alarm.has_shelved_until(), alarm.shelved_until())}};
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

std::vector<std::string> alarm_headings() {
  return {"ALARM", "PRIORITY", "STATE", "RAISED", "COUNT", "TEXT"};
}

}  // namespace polygate::cli
