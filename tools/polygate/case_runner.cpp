#include "case_runner.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "case_calls.h"
#include "event_view.h"
#include "output.h"
#include "polygate/text.h"
#include "simulation.h"

namespace polygate::cli {
namespace {

constexpr double relative_tolerance = 1e-5;
// Nothing is relatively close to zero, yet sums and conversions that should give it leave dust.
constexpr double tolerance_at_zero = 1e-9;

bool agrees(const Value& actual, const Value& expected) {
  const auto got = as_number(actual);
  const auto wanted = as_number(expected);
  if (!got || !wanted) return actual == expected;
  if (type_of(actual) != ValueType::real) {
    return type_of(actual) == type_of(expected) ? actual == expected : *got == *wanted;
  }
  if (!std::isfinite(*wanted)) return same_value(*got, *wanted);
  return std::abs(*got - *wanted) <=
         (*wanted == 0 ? tolerance_at_zero : relative_tolerance * std::abs(*wanted));
}

bool fits(const Diagnostic& diagnostic, const ExpectedDiagnostic& expected) {
  const auto& place = diagnostic.location;
  return expected.line.value_or(place.line) == place.line &&
         expected.column.value_or(place.column) == place.column &&
         diagnostic.message.find(expected.contains) != std::string::npos;
}

Diagnostics check_error(const Diagnostics& found, const ExpectedDiagnostic& expected) {
  const auto first =
      std::find_if(found.begin(), found.end(), [](const auto& one) { return one.is_error; });
  if (first == found.end()) return {{true, expected.place, "expected an error, but it compiled"}};
  // A slip in the case itself may stand on the very line that was expected of the source.
  const bool in_case =
      first->location.file == expected.place.file && first->location.line_offset == 0;
  if (fits(*first, expected) && (!in_case || !expected.contains.empty())) return {};
  if (in_case && expected.contains.empty()) return {*first};
  return {{true, expected.place,
           fmt::format("the first error is another one, on line {}, column {} of its source",
                       first->location.line, first->location.column)},
          *first};
}

Diagnostics check_warning(Diagnostics found, const ExpectedDiagnostic& expected) {
  for (const auto& diagnostic : found) {
    if (fits(diagnostic, expected)) return {};
  }
  found.insert(found.begin(), {true, expected.place, "there is no such warning"});
  return found;
}

// The reverse of what the stand-in does with bytes that a program sends.
Result<std::string> as_bytes(std::string_view text) {
  std::string bytes;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const auto lead = static_cast<unsigned char>(text[at]);
    if (lead > 0xC3) return invalid("serial text takes only the characters U+0000 to U+00FF");
    bytes += lead < 0x80 ? text[at] : static_cast<char>((lead << 6U) | (text[++at] & 0x3F));
  }
  return bytes;
}

class Run {
 public:
  Run(const Case& test, const PluginCatalog& catalog)
      : test_(test),
        catalog_(catalog),
        simulation_(test.site, catalog,
                    {.start = test.start.value_or(Simulation::default_start),
                     .on_event = [this](const v1::Event& event) { events_.emplace_back(event); }}) {
  }

  Diagnostics run() {
    auto found = simulation_.load();
    if (test_.error) return check_error(found, *test_.error);
    if (has_errors(found)) return found;
    if (test_.warning) failures_ = check_warning(found, *test_.warning);

    for (const auto& step : test_.steps) {
      if (!failures_.empty()) break;
      step_ = &step;
      simulation_.run_up_to(step.at);
      act();
      if (!failures_.empty()) break;
      simulation_.run_through(step.at);
      verify();
    }
    if (!failures_.empty() && step_) explain(std::move(found));
    return failures_;
  }

 private:
  void act() {
    const Step& step = *step_;
    if (step.clock) simulation_.clock().set_wall(*step.clock);
    for (const auto& [tag, value, place] : step.set) require(simulation_.set(tag, value), place);
    for (const auto& tag : step.set_bad) require(simulation_.set_bad(tag), step.place);
    if (step.sms)
      require(simulation_.stand_ins().receive_sms(step.sms->origin, step.sms->text), step.place);
    if (step.serial) require(receive_serial(*step.serial), step.place);
    if (step.command) {
      require(simulation_.gateway().programs().command(step.command->program, step.command->action),
              step.place);
    }
    if (step.deploy) require(deploy(simulation_, *step.deploy), step.place);
    if (step.rollback) require(roll_back(simulation_, *step.rollback), step.place);
    if (step.force) require(force(simulation_, *step.force), step.place);
    if (step.release) require(release(simulation_, *step.release), step.place);
    if (step.alarm) require(order_alarm(simulation_, *step.alarm), step.place);
    if (step.restart) require(simulation_.restart(), step.place);
  }

  Status receive_serial(const Step::Incoming& incoming) {
    const auto bytes = as_bytes(incoming.text);
    if (!bytes) return failure(bytes.error());
    return simulation_.stand_ins().receive_serial(incoming.origin, *bytes);
  }

  void verify() {
    for (const auto& expected : step_->expect) require(verify_value(expected), expected.place);
    for (const auto& tag : step_->expect_bad) require(verify_bad(tag), step_->place);
    for (const auto& expected : step_->expect_events)
      require(verify_events(expected), expected.place);
    for (const auto& expected : step_->expect_alarms)
      require(verify_alarms(expected), expected.place);
    for (const auto& expected : step_->expect_trends)
      require(verify_trend(expected), expected.place);
  }

  Status verify_alarms(const ExpectedAlarms& expected) {
    const auto states = alarm_states(simulation_, expected.id);
    if (!states) return failure(states.error());
    for (const auto& [id, state] : *states) {
      if (state != expected.state)
        return invalid(fmt::format("the alarm {} is {}, expected {}", id, state, expected.state));
    }
    if (!states->empty()) return {};
    // Only a rule's alarm is on the list while it is normal.
    const auto slash = expected.id.find('/');
    if (slash == std::string::npos || !is_source(expected.id.substr(0, slash)))
      return invalid(fmt::format("{} names no rule, program or plugin", in_quotes(expected.id)));
    if (expected.state == "normal") return {};
    return invalid(fmt::format("the alarm {} is normal, expected {}", expected.id, expected.state));
  }

  Status verify_trend(const ExpectedTrend& expected) {
    const auto readings = trend_column(simulation_, expected.name, expected.tag);
    if (!readings) return failure(readings.error());
    const auto fits = [](const Reading& reading, const Value& value) {
      return reading.usable() ? agrees(reading.value, value) : value == Value("bad");
    };
    if (std::equal(readings->begin(), readings->end(), expected.values.begin(),
                   expected.values.end(), fits))
      return {};
    std::string found;
    for (const auto& reading : *readings) found += (found.empty() ? "" : ", ") + describe(reading);
    return invalid(fmt::format("the trend {} has [{}] for {}", expected.name, found, expected.tag));
  }

  bool is_source(const std::string& name) {
    return name == kernel_source || simulation_.gateway().programs().find(name) != nullptr ||
           catalog_.manifests().contains(name);
  }

  Status verify_value(const TagValue& expected) {
    const auto reading = simulation_.read(expected.tag);
    if (!reading) return failure(reading.error());
    if (reading->quality == Quality::good && agrees(reading->value, expected.value)) return {};
    return invalid(fmt::format("{} is {}, expected {}", expected.tag, describe(*reading),
                               describe(expected.value)));
  }

  Status verify_bad(const std::string& tag) {
    const auto reading = simulation_.read(tag);
    if (!reading) return failure(reading.error());
    if (!reading->usable()) return {};
    return invalid(fmt::format("{} is {}, expected bad quality", tag, describe(*reading)));
  }

  Status verify_events(const ExpectedEvents& expected) {
    if (expected.count == 0 && !expected.source.empty() && !is_source(expected.source)) {
      return invalid("there is no program or plugin " + in_quotes(expected.source));
    }
    const auto count = std::count_if(events_.begin(), events_.end(), [&](const EventView& event) {
      return event.kind == expected.kind &&
             event.text.find(expected.contains) != std::string::npos &&
             (expected.source.empty() || event.source == expected.source);
    });
    if (expected.count ? count == *expected.count : count > 0) return {};
    return invalid(fmt::format("found {} of kind {} containing {}, expected {}",
                               count_of(count, "event"), expected.kind,
                               in_quotes(expected.contains),
                               expected.count ? std::to_string(*expected.count) : "at least one"));
  }

  void require(const Status& status, const Location& place) {
    if (status) return;
    failures_.push_back(
        {true, place,
         fmt::format("at {}: {}", format_duration(step_->at), status.error().message)});
  }

  // Warnings and faults are the likeliest causes of a wrong value.
  void explain(Diagnostics warnings) {
    append(failures_, std::move(warnings));
    const auto fault = std::find_if(events_.begin(), events_.end(),
                                    [](const EventView& event) { return event.kind == "fault"; });
    if (fault == events_.end()) return;
    failures_.push_back(
        {false, {.file = test_.place.file}, "the first fault was: " + fault->line()});
  }

  const Case& test_;
  const PluginCatalog& catalog_;
  const Step* step_ = nullptr;
  std::vector<EventView> events_;
  Diagnostics failures_;
  Simulation simulation_;
};

}  // namespace

Diagnostics run_case(const Case& test, const PluginCatalog& catalog) {
  return test.mistakes.empty() ? Run(test, catalog).run() : test.mistakes;
}

}  // namespace polygate::cli
