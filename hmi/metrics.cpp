#include "metrics.h"

#include <fmt/core.h>

#include <cmath>
#include <map>

#include "polygate/messages.h"
#include "polygate/program.h"
#include "polygate/text.h"
#include "polygate/v1/alarms.pb.h"
#include "polygate/v1/gateway.pb.h"
#include "polygate/v1/history.pb.h"
#include "polygate/v1/programs.pb.h"
#include "polygate/v1/tags.pb.h"

namespace polygate::hmi {
namespace {

using doors::WaitingClient;

class Exposition {
 public:
  using Labels = std::initializer_list<std::pair<std::string_view, std::string_view>>;

  /// A name that ends in _total is a counter's.
  template <class Number>
  void add(const std::string& name, std::string_view help, Number value, Labels labels = {}) {
    auto& family = families_[name];
    family.help = help;
    std::string braces;
    for (const auto& [label, text] : labels)
      braces += fmt::format("{}{}=\"{}\"", braces.empty() ? "{" : ",", label, escaped(text));
    family.samples[braces.empty() ? "" : braces + "}"] = static_cast<double>(value);
  }

  std::string text() const {
    std::string lines;
    for (const auto& [name, family] : families_) {
      lines += fmt::format("# HELP polygate_{0} {1}\n# TYPE polygate_{0} {2}\n", name, family.help,
                           name.ends_with("_total") ? "counter" : "gauge");
      for (const auto& [labels, value] : family.samples)
        lines += fmt::format("polygate_{}{} {}\n", name, labels, spelled(value));
    }
    return lines;
  }

 private:
  struct Family {
    std::string_view help;
    std::map<std::string, double> samples;
  };

  static std::string spelled(double value) {
    if (std::isinf(value)) return value > 0 ? "+Inf" : "-Inf";
    return std::isnan(value) ? "NaN" : fmt::format("{}", value);
  }

  static std::string escaped(std::string_view text) {
    std::string result;
    for (const char character : printable(text)) {
      if (character == '\\' || character == '"') result += '\\';
      result += character;
    }
    return result;
  }

  std::map<std::string, Family> families_;
};

double seconds(const google::protobuf::Duration& duration) {
  return std::chrono::duration<double>(from_message(duration)).count();
}

Status add_gateway(Exposition& out, const WaitingClient& client) {
  const auto status = client.call<v1::GetStatusResponse>(v1::GetStatusRequest());
  if (!status) return failure(status.error());
  out.add("info", "The gateway.", 1, {{"name", status->name()}, {"version", status->version()}});
  out.add("uptime_seconds", "Since its start.", seconds(status->uptime()));
  out.add("tags", "All tags.", status->tags());
  out.add("bad_points", "Points of devices with bad quality.", status->bad_points());
  out.add("forced_tags", "Tags that are forced.", status->forced_tags());
  out.add("dropped_events_total", "Events lost to full queues.", status->dropped_events());
  out.add("disk_free_bytes", "Where the data folder is.", status->disk_free_bytes());
  for (const auto& plugin : status->plugins())
    out.add("plugin_up", "0 while it has failed.", plugin.failure().empty(),
            {{"plugin", plugin.name()}});
  // If the archive cannot answer, plugin_up says so.
  if (const auto history =
          client.call<v1::GetHistoryStatusResponse>(v1::GetHistoryStatusRequest())) {
    out.add("history_bytes", "On the disk.", history->disk_bytes());
    out.add("history_lost_samples_total", "Samples that were dropped.", history->lost_samples());
  }
  return {};
}

Status add_programs(Exposition& out, const WaitingClient& client) {
  const auto list = client.call<v1::ListProgramsResponse>(v1::ListProgramsRequest());
  if (!list) return failure(list.error());
  for (const auto& program : list->programs()) {
    int number = 0;
    for (const auto state : program_state_names)
      out.add("program_state", "1 for the state that it is in.", program.state() == ++number,
              {{"program", program.name()}, {"state", state}});
    const Exposition::Labels labels = {{"program", program.name()}};
    const auto& figures = program.figures();
    out.add("program_scans_total", "Since it started.", figures.scans(), labels);
    out.add("program_missed_scans_total", "Scans that were left out.", figures.missed(), labels);
    out.add("program_longest_scan_seconds", "Since it started.", seconds(figures.longest_time()),
            labels);
  }
  return {};
}

Status add_alarms(Exposition& out, const WaitingClient& client) {
  constexpr auto priorities =
      std::to_array<std::string_view>({"low", "medium", "high", "critical"});
  std::map<int, int> active;
  std::map<int, int> unacknowledged;
  v1::ListAlarmsRequest request;
  do {
    const auto page = client.call<v1::ListAlarmsResponse>(request);
    if (!page) return failure(page.error());
    for (const auto& alarm : page->alarms()) {
      const auto state = alarm.state();
      if (state == v1::ALARM_STATE_UNACKNOWLEDGED || state == v1::ALARM_STATE_ACKNOWLEDGED)
        ++active[alarm.priority()];
      if (state == v1::ALARM_STATE_UNACKNOWLEDGED || state == v1::ALARM_STATE_RETURNED)
        ++unacknowledged[alarm.priority()];
    }
    request.set_page_token(page->next_page_token());
  } while (!request.page_token().empty());
  int number = 0;
  for (const auto priority : priorities) {
    out.add("active_alarms", "Without hidden ones.", active[++number], {{"priority", priority}});
    out.add("unacknowledged_alarms", "Active or not.", unacknowledged[number],
            {{"priority", priority}});
  }
  return {};
}

Status add_tags(Exposition& out, const WaitingClient& client, const std::string& pattern) {
  v1::ListTagsRequest request;
  request.set_pattern(pattern);
  do {
    const auto page = client.call<v1::ListTagsResponse>(request);
    if (!page) return failure(page.error());
    for (const auto& tag : page->tags()) {
      const auto reading = from_message(tag.reading());
      const auto number = as_number(reading.value);
      if (number && reading.usable())
        out.add("tag_value", "Left out while its quality is bad.", *number,
                {{"tag", tag.name()}, {"unit", tag.unit()}});
      if (number && tag.forced())
        out.add("tag_forced", "Only while it is.", 1, {{"tag", tag.name()}});
    }
    request.set_page_token(page->next_page_token());
  } while (!request.page_token().empty());
  return {};
}

}  // namespace

Result<std::string> collect_metrics(const WaitingClient& client,
                                    const std::vector<std::string>& patterns) {
  Exposition out;
  for (const auto add : {add_gateway, add_programs, add_alarms}) {
    if (const auto added = add(out, client); !added) return failure(added.error());
  }
  for (const auto& pattern : patterns) {
    if (const auto added = add_tags(out, client, pattern); !added) return failure(added.error());
  }
  return out.text();
}

}  // namespace polygate::hmi
