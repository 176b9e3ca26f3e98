#include <fmt/core.h>

#include "client.h"
#include "polygate/messages.h"
#include "polygate/text.h"
#include "polygate/v1/gateway.pb.h"
#include "polygate/v1/history.pb.h"
#include "program_view.h"

namespace polygate::cli {
namespace {

Json to_json(const v1::GetHistoryStatusResponse& history) {
  return Json::object({{"archive_id", history.archive_id()},
                       {"disk_bytes", history.disk_bytes()},
                       {"quota_bytes", history.quota_bytes()},
                       {"lost_samples", history.lost_samples()},
                       {"lost_events", history.lost_events()},
                       {"write_failure", history.write_failure()}});
}

Json to_json(const v1::GetStatusResponse& gateway, const v1::ListProgramsResponse& list,
             const Json& history) {
  std::vector<Json> plugins;
  for (const auto& plugin : gateway.plugins()) {
    plugins.push_back(Json::object({{"name", plugin.name()},
                                    {"state", plugin.failure().empty() ? "running" : "failed"},
                                    {"failure", plugin.failure()}}));
  }
  std::vector<Json> programs;
  for (const auto& program : list.programs()) programs.push_back(cli::to_json(program));
  return Json::object({{"name", gateway.name()},
                       {"version", gateway.version()},
                       {"time", from_message(gateway.time())},
                       {"timezone", gateway.timezone()},
                       {"uptime_seconds", Json::seconds(from_message(gateway.uptime()))},
                       {"tags", gateway.tags()},
                       {"bad_points", gateway.bad_points()},
                       {"dropped_events", gateway.dropped_events()},
                       {"forced_tags", gateway.forced_tags()},
                       {"site_is_deployed", gateway.site_is_deployed()},
                       {"history", history},
                       {"plugins", Json::array(plugins)},
                       {"programs", Json::array(programs)}});
}

std::string in_milliseconds(const google::protobuf::Duration& duration) {
  return fmt::format("{:.3f}ms",
                     std::chrono::duration<double, std::milli>(from_message(duration)).count());
}

void print_gateway(const v1::GetStatusResponse& gateway) {
  const auto seconds = gateway.uptime().seconds();
  print_line(printable(fmt::format("{}: Polygate {}, up {}d {:02}:{:02}:{:02}, clock {} ({})",
                                   gateway.name(), gateway.version(), seconds / 86400,
                                   seconds / 3600 % 24, seconds / 60 % 60, seconds % 60,
                                   format_time(from_message(gateway.time())), gateway.timezone())));
  print_line(fmt::format("{}, {}, {}", count_of(gateway.tags(), "tag"),
                         count_of(gateway.bad_points(), "bad point"),
                         count_of(gateway.dropped_events(), "dropped event")));
  if (gateway.forced_tags() > 0) print_line(count_of(gateway.forced_tags(), "forced tag"));
  if (gateway.site_is_deployed())
    print_line(std::string("a deployed site runs in place of the site's folder"));
}

void print_history_status(const v1::GetHistoryStatusResponse& history) {
  const auto in_mebibytes = [](double bytes) {
    return fmt::format("{:.1f} MiB", bytes / (1 << 20));
  };
  auto line = "history: " + in_mebibytes(static_cast<double>(history.disk_bytes()));
  if (history.quota_bytes() > 0)
    line += " of " + in_mebibytes(static_cast<double>(history.quota_bytes()));
  line += fmt::format(", {} and {} lost", count_of(history.lost_samples(), "sample"),
                      count_of(history.lost_events(), "event"));
  if (!history.write_failure().empty()) line += "; cannot be written: " + history.write_failure();
  print_line(printable(line));
}

void print_plugins(const v1::GetStatusResponse& gateway) {
  print_line(std::string());
  std::vector<std::vector<std::string>> rows = {{"PLUGIN", "STATE"}};
  for (const auto& plugin : gateway.plugins()) {
    rows.push_back(
        {plugin.name(), plugin.failure().empty() ? "running" : "failed: " + plugin.failure()});
  }
  print_table(rows);
}

void print_programs(const v1::ListProgramsResponse& list) {
  std::vector<std::vector<std::string>> rows = {{"PROGRAM", "DIALECT", "STATE", "FROM", "PERIOD",
                                                 "SCANS", "MISSED", "MEAN", "LONGEST", "LATE",
                                                 "VERSION"}};
  for (const auto& program : list.programs()) {
    const auto& figures = program.figures();
    rows.push_back(
        {program.name(), program.dialect(), program.paused() ? "paused" : state_of(program),
         program.deployed() ? "deploy" : "site", format_duration(from_message(program.period())),
         std::to_string(figures.scans()), std::to_string(figures.missed()),
         in_milliseconds(figures.mean_time()), in_milliseconds(figures.longest_time()),
         in_milliseconds(figures.greatest_lateness()),
         fmt::format("{}{}", program.version(), program.on_probation() ? " (on probation)" : "")});
  }
  print_table(rows);
  for (const auto& program : list.programs()) {
    if (!program.fault().empty()) print_line(printable(program.name() + ": " + program.fault()));
  }
}

void print_state(const v1::Program& program, Format format) {
  if (format == Format::json) return print_line(cli::to_json(program));
  print_line(printable(fmt::format("{} is {}", program.name(), state_of(program))));
}

}  // namespace

Exit status(const Remote& remote) {
  const Client client(remote);
  const auto gateway = client.call<v1::GetStatusResponse>(v1::GetStatusRequest());
  if (!gateway) return fail(gateway.error());
  const auto list = client.call<v1::ListProgramsResponse>(v1::ListProgramsRequest());
  if (!list) return fail(list.error());
  // If the archive cannot answer, the list of plugins says why.
  const auto history = client.call<v1::GetHistoryStatusResponse>(v1::GetHistoryStatusRequest());
  if (remote.format == Format::json) {
    print_line(to_json(*gateway, *list, history ? to_json(*history) : Json::null()));
  } else {
    print_gateway(*gateway);
    if (history) print_history_status(*history);
    print_plugins(*gateway);
    print_line(std::string());
    print_programs(*list);
  }
  return Exit::done;
}

Exit control(const Remote& remote, const std::string& action, const std::string& program) {
  v1::ControlProgramRequest request;
  request.set_name(program);
  for (int number = v1::ProgramAction_MIN; number <= v1::ProgramAction_MAX; ++number) {
    if (lower_case(v1::ProgramAction_Name(number)) == "program_action_" + action) {
      request.set_action(static_cast<v1::ProgramAction>(number));
    }
  }
  const auto response = Client(remote).call<v1::ControlProgramResponse>(request);
  if (!response) return fail(response.error());
  if (action == "abort" && remote.format == Format::text &&
      response->program().state() != v1::PROGRAM_STATE_STOPPED) {
    print_line(printable(program + " aborts in its next scan"));
  } else {
    print_state(response->program(), remote.format);
  }
  return Exit::done;
}

Exit remove(const Remote& remote, const std::string& program) {
  v1::RemoveProgramRequest request;
  request.set_name(program);
  const auto response = Client(remote).call<v1::RemoveProgramResponse>(request);
  if (!response) return fail(response.error());
  if (remote.format == Format::json) {
    print_line(Json::object({{"name", program}, {"removed", true}}));
  } else {
    print_line(printable(program + " is removed"));
  }
  return Exit::done;
}

}  // namespace polygate::cli
