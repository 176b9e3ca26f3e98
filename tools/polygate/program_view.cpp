#include "program_view.h"

#include <fmt/core.h>

#include "polygate/messages.h"
#include "polygate/program.h"
#include "polygate/text.h"

namespace polygate::cli {
namespace {

auto fates_in(const v1::ChangePlan& plan) {
  return std::array{std::pair("kept", &plan.kept()), std::pair("reset", &plan.reset()),
                    std::pair("dropped", &plan.dropped())};
}

std::string summary_of(const v1::ChangePlan& plan) {
  if (!plan.afresh().empty())
    return fmt::format("{} starts afresh: {}", plan.program(), plan.afresh());
  if (!plan.obstacles().empty()) return plan.program() + " can only be changed with --cold";
  return fmt::format("{} goes on: {} kept, {} reset, {} dropped", plan.program(), plan.kept_size(),
                     plan.reset_size(), plan.dropped_size());
}

}  // namespace

std::string state_of(const v1::Program& program) {
  const auto index = static_cast<std::size_t>(program.state()) - 1;
  return std::string(index < program_state_names.size() ? program_state_names[index] : "unknown");
}

Json to_json(const v1::Program& program) {
  const auto& figures = program.figures();
  return Json::object(
      {{"name", program.name()},
       {"dialect", program.dialect()},
       {"state", state_of(program)},
       {"fault", program.fault()},
       {"deployed", program.deployed()},
       {"version", program.version()},
       {"on_probation", program.on_probation()},
       {"paused", program.paused()},
       {"period_seconds", Json::seconds(from_message(program.period()))},
       {"scans", figures.scans()},
       {"missed", figures.missed()},
       {"preempted", figures.preempted()},
       {"last_instructions", figures.last_instructions()},
       {"mean_seconds", Json::seconds(from_message(figures.mean_time()))},
       {"longest_seconds", Json::seconds(from_message(figures.longest_time()))},
       {"greatest_lateness_seconds", Json::seconds(from_message(figures.greatest_lateness()))}});
}

Diagnostics diagnostics_of(const Repeated<v1::Diagnostic>& messages) {
  Diagnostics diagnostics;
  for (const auto& found : messages) {
    diagnostics.push_back({found.is_error(),
                           {.file = found.file(),
                            .line = static_cast<int>(found.line()),
                            .column = static_cast<int>(found.column()),
                            .excerpt = found.excerpt(),
                            .excerpt_column = static_cast<int>(found.excerpt_column())},
                           found.message()});
  }
  return diagnostics;
}

Json to_json(const v1::ChangePlan& plan) {
  std::vector<Json::Member> members = {{"program", plan.program()}, {"afresh", plan.afresh()}};
  for (const auto& [fate, variables] : fates_in(plan)) {
    std::vector<Json> items;
    for (const auto& one : *variables)
      items.push_back(Json::object({{"name", one.name()}, {"note", one.note()}}));
    members.emplace_back(fate, Json::array(items));
  }
  members.emplace_back("remarks", json_array(plan.remarks()));
  members.emplace_back("obstacles", json_array(plan.obstacles()));
  return Json::object(members);
}

void print_plan(const v1::ChangePlan& plan) {
  print_line(printable(summary_of(plan)));
  std::vector<std::vector<std::string>> rows;
  for (const auto& [fate, variables] : fates_in(plan)) {
    for (const auto& one : *variables)
      rows.push_back({std::string("  ") + fate, one.name(), one.note()});
  }
  if (!rows.empty()) print_table(rows);
  for (const auto& text : plan.remarks()) print_line(printable("  " + text));
  for (const auto& text : plan.obstacles()) print_line(printable("  obstacle: " + text));
}

void remark_on(const v1::ChangePlan& plan) {
  remark(summary_of(plan));
  for (const auto& text : plan.remarks()) remark(text);
  for (const auto& one : plan.kept()) {
    if (!one.note().empty()) remark(fmt::format("warning: {} is kept: {}", one.name(), one.note()));
  }
}

}  // namespace polygate::cli
