#include "case_file.h"

#include <fmt/core.h>

#include <algorithm>

#include "polygate/messages.h"
#include "polygate/text.h"
#include "polygate/v1/programs.pb.h"

namespace polygate::cli {
namespace {

using namespace std::chrono_literals;

constexpr Duration longest_case = 36500 * 24h;

std::string required_text(const Settings& settings, std::string_view key) {
  settings.require(key);
  return settings.text(key).value_or("");
}

std::optional<WallTime> read_time(const Settings& settings, std::string_view key) {
  const auto value = settings.value(key);
  if (!value) return std::nullopt;
  if (const auto* time = std::get_if<WallTime>(&*value)) return *time;
  settings.error(
      key, fmt::format("'{}' must be a time without quotes, such as 2026-01-05T00:00:00Z", key));
  return std::nullopt;
}

std::vector<TagValue> read_values(const Settings& settings) {
  std::vector<TagValue> values;
  for (const auto& tag : settings.keys()) {
    if (settings.is_table(tag)) {
      settings.error(tag, "put a tag's name in quotes if it holds a dot");
    } else if (auto value = settings.value(tag)) {
      values.push_back({tag, std::move(*value), settings.location(tag)});
    }
  }
  return values;
}

std::optional<Step::Incoming> read_incoming(const Settings& step, std::string_view key,
                                            std::string_view origin) {
  if (!step.has(key)) return std::nullopt;
  const auto settings = step.table(key);
  return Step::Incoming{required_text(settings, origin), required_text(settings, "text")};
}

std::optional<Step::Command> read_command(const Settings& step) {
  if (!step.has("command")) return std::nullopt;
  const auto settings = step.table("command");
  settings.require("action");
  return Step::Command{
      required_text(settings, "program"),
      static_cast<ProgramAction>(settings.choice("action", program_action_names).value_or(0))};
}

void read_new_source(const Settings& settings, const std::filesystem::path& folder,
                     v1::ProgramDefinition& program) {
  const auto file = settings.text("file");
  const auto source = settings.text("source");
  if (file.has_value() == source.has_value())
    settings.error("file", "a deploy takes 'file' or 'source'");
  const auto bytes = file ? read_file(folder / *file, std::size_t{64} << 20U) : source.value_or("");
  if (!bytes) return settings.error("file", bytes.error().message);
  if (file) program.set_file_name((folder / *file).string());
  program.set_source(*bytes);
}

std::optional<Step::Deploy> read_deploy(const Settings& step, const std::filesystem::path& folder) {
  if (!step.has("deploy")) return std::nullopt;
  const auto settings = step.table("deploy");
  auto request = std::make_shared<v1::DeployProgramRequest>();
  auto& program = *request->mutable_program();
  program.set_name(settings.text("program").value_or("main"));
  program.set_dialect(settings.text("dialect").value_or(""));
  read_new_source(settings, folder, program);
  if (const auto period = settings.duration("period", 1ms, 24h))
    *program.mutable_period() = to_message(*period);
  const auto bind = settings.table("bind");
  for (const auto& point : bind.keys())
    (*program.mutable_bind())[point] = bind.text(point).value_or("");
  const auto options = settings.table("options");
  if (settings.has("options")) program.set_options(options.to_toml());
  options.ignore_other_keys();
  request->set_cold(settings.boolean("cold").value_or(false));
  if (const auto probation = settings.duration("probation", 0s, 24h))
    *request->mutable_probation() = to_message(*probation);
  return Step::Deploy{std::move(request), settings.text("refused").value_or("")};
}

std::optional<Step::Force> read_force(const Settings& step) {
  if (!step.has("force")) return std::nullopt;
  const auto settings = step.table("force");
  settings.require("value");
  return Step::Force{required_text(settings, "tag"), settings.value("value").value_or(Value()),
                     settings.duration("for", 1s, longest_case).value_or(1h)};
}

std::optional<AlarmOrder> read_alarm_order(const Settings& step) {
  if (!step.has("alarm")) return std::nullopt;
  const auto settings = step.table("alarm");
  settings.require("action");
  AlarmOrder order{
      static_cast<AlarmAction>(settings.choice("action", alarm_action_names).value_or(0)),
      required_text(settings, "id"), settings.text("comment").value_or("")};
  if (order.action == AlarmAction::shelve && settings.require("for"))
    order.length = settings.duration("for", 0s, longest_case).value_or(0s);
  return order;
}

std::vector<ExpectedAlarms> read_expected_alarms(const Settings& settings) {
  std::vector<ExpectedAlarms> expected;
  for (const auto& id : settings.keys()) {
    if (const auto state = settings.choice(id, alarm_state_names))
      expected.push_back({id, alarm_state_names.at(*state), settings.location(id)});
  }
  return expected;
}

ExpectedTrend read_expected_trend(const Settings& settings) {
  settings.require("values");
  return {required_text(settings, "name"), required_text(settings, "tag"),
          settings.values("values"), settings.location("values")};
}

ExpectedEvents read_expected_events(const Settings& settings) {
  settings.require("kind");
  return {event_kind_names.at(settings.choice("kind", event_kind_names).value_or(0)),
          settings.text("contains").value_or(""), settings.text("source").value_or(""),
          settings.integer("count", 0, INT32_MAX), settings.location("kind")};
}

Step read_step(const Settings& settings, Duration earliest, const std::filesystem::path& folder) {
  settings.require("at");
  Step step{.at = settings.duration("at", 0s, longest_case).value_or(earliest),
            .place = settings.location("at"),
            .clock = read_time(settings, "clock"),
            .set = read_values(settings.table("set")),
            .set_bad = settings.texts("set_bad"),
            .sms = read_incoming(settings, "sms", "from"),
            .serial = read_incoming(settings, "serial", "port"),
            .command = read_command(settings),
            .deploy = read_deploy(settings, folder),
            .rollback = settings.text("rollback"),
            .force = read_force(settings),
            .release = settings.text("release"),
            .alarm = read_alarm_order(settings),
            .restart = settings.boolean("restart").value_or(false),
            .expect = read_values(settings.table("expect")),
            .expect_bad = settings.texts("expect_bad"),
            .expect_alarms = read_expected_alarms(settings.table("expect_alarms"))};
  for (const auto& trend : settings.tables("expect_trends"))
    step.expect_trends.push_back(read_expected_trend(trend));
  for (const auto& events : settings.tables("expect_events")) {
    step.expect_events.push_back(read_expected_events(events));
  }
  if (step.at < earliest) settings.error("at", "this step is earlier than the one before it");
  settings.reject_unknown_keys();
  return step;
}

std::optional<ExpectedDiagnostic> read_expected_diagnostic(const Settings& test,
                                                           std::string_view key) {
  if (!test.has(key)) return std::nullopt;
  const auto settings = test.table(key);
  ExpectedDiagnostic expected{settings.integer("line", 1, INT32_MAX),
                              settings.integer("column", 1, INT32_MAX),
                              settings.text("contains").value_or(""), test.location(key)};
  if (!expected.line && expected.contains.empty()) {
    test.error(key, fmt::format("'{}' needs 'line' or 'contains'", key));
  }
  settings.reject_unknown_keys();
  return expected;
}

void check_expectations(const Case& test, const Settings& settings) {
  const bool steps_expect = std::any_of(test.steps.begin(), test.steps.end(), [](const Step& step) {
    return !step.expect.empty() || !step.expect_bad.empty() || !step.expect_events.empty() ||
           !step.expect_alarms.empty() || !step.expect_trends.empty() ||
           (step.deploy && !step.deploy->refusal.empty());
  });
  if (test.error && (!test.steps.empty() || test.warning)) {
    settings.error("error", "a case that expects an error has no steps and no warning");
  } else if (!steps_expect && !test.error && !test.warning) {
    settings.error("name", "the case expects nothing");
  }
}

Site read_own_site(const Settings& settings, const std::filesystem::path& folder) {
  Site site = read_site(settings, folder);
  if (settings.has("source") || settings.has("file") || settings.has("dialect")) {
    add_program(site, settings, "main");
  }
  return site;
}

}  // namespace

Case read_case(const Settings& settings, const std::filesystem::path& folder) {
  Case test{.name = required_text(settings, "name"),
            .place = settings.location("name"),
            .start = read_time(settings, "start"),
            .error = read_expected_diagnostic(settings, "error"),
            .warning = read_expected_diagnostic(settings, "warning")};
  for (const auto& step : settings.tables("step")) {
    test.steps.push_back(read_step(step, test.steps.empty() ? 0s : test.steps.back().at, folder));
  }
  check_expectations(test, settings);

  const auto zone_name = settings.text("timezone");
  const auto zone = TimeZone::named(zone_name.value_or("UTC"));
  if (!zone) settings.error("timezone", zone.error().message);
  const auto site_folder = settings.text("site");
  if (site_folder) settings.reject_unknown_keys();
  test.mistakes = settings.take_diagnostics();
  if (!test.mistakes.empty()) return test;

  test.site = site_folder ? load_site((folder / *site_folder).lexically_normal())
                          : read_own_site(settings, folder);
  if (zone_name) test.site.info.timezone = *zone;
  return test;
}

}  // namespace polygate::cli
