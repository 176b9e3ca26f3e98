#include "safe_values.h"

#include <fmt/core.h>

#include <algorithm>

#include "event_hub.h"
#include "polygate/text.h"

namespace polygate {
namespace {

constexpr Duration retry_interval = std::chrono::seconds(1);

std::string alarm_name(const TagSpec& tag) { return "unsafe:" + tag.name; }

}  // namespace

SafeValues::SafeValues(const Site& site, const Clock& clock, Executor& logic, TagTable& tags,
                       Bus& bus)
    : site_(site),
      clock_(clock),
      tags_(tags),
      bus_(bus),
      soon_(logic.make_timer([this] { review(); })),
      retry_(logic.make_timer([this] { review(); })) {
  for (const auto& [tag, rule] : site.outputs) add(tag, rule);
}

void SafeValues::add(const std::string& tag, const OutputRule& rule) {
  if (!rule.safe) return;
  auto& output = outputs_[tags_.resolve(tag)];
  if (!same_value(output.safe, *rule.safe)) output.phase = Phase::free;
  output.safe = *rule.safe;
  output.had_a_driver = rule.names_programs ? !rule.programs.empty() : output.had_a_driver;
  output.is_listed = true;
}

void SafeValues::reconfigure() {
  for (auto& [tag, output] : outputs_) output.is_listed = false;
  for (const auto& [tag, rule] : site_.outputs) add(tag, rule);
  for (auto& [tag, output] : outputs_) {
    if (output.is_listed) continue;
    output.had_a_driver = false;
    output.phase = Phase::free;
    bus_.clear_alarm(kernel_source, alarm_name(tags_.spec(tag)));
  }
  review_soon();
}

bool SafeValues::Output::is_driven() const {
  return std::ranges::any_of(drivers, &Driver::is_running);
}

void SafeValues::check() const {
  for (const auto& [name, rule] : site_.outputs) check(name, rule);
}

void SafeValues::check(const std::string& name, const OutputRule& rule) const {
  const auto table = site_.settings.table("outputs");
  const auto tag = tags_.resolve(name);
  const auto fitted = tags_.fit(tag, rule.safe.value_or(Value()));
  if (!fitted && (rule.safe || !tags_.exists(tag))) {
    table.error(name, fitted.error().message);
  } else if (rule.safe && !rule.names_programs && !outputs_.at(tag).had_a_driver) {
    table.warning(name,
                  "no program is seen to write it, so only a shutdown makes it safe; say whose it "
                  "is in 'programs', which may be empty");
  }
  for (const auto& program : rule.programs) {
    if (!tags_.find(program + "/@state"))
      table.warning(name, "there is no program " + in_quotes(program));
  }
}

void SafeValues::start() {
  started_ = true;
  review();
}

Registration SafeValues::add_driver(const Driver& driver, std::set<std::string> outputs) {
  for (const auto& name : outputs) {
    auto& output = outputs_.at(tags_.resolve(name));
    output.drivers.insert(&driver);
    output.had_a_driver = true;
  }
  return Registration([this, &driver, outputs = std::move(outputs)] {
    for (const auto& name : outputs) outputs_.at(tags_.resolve(name)).drivers.erase(&driver);
    review_soon();
  });
}

void SafeValues::review_soon() {
  if (started_ && !outputs_.empty()) soon_->set(clock_.monotonic());
}

void SafeValues::note_orphan(const std::string& tag) {
  const auto output = outputs_.find(tags_.resolve(tag));
  if (output != outputs_.end()) output->second.had_a_driver = output->second.is_listed;
}

// At once, since the program may have written the output and ended again before the next review.
void SafeValues::note_change(const Driver& driver) {
  for (auto& [tag, output] : outputs_) {
    if (output.drivers.contains(&driver) && driver.is_running()) output.phase = Phase::free;
  }
  review_soon();
}

bool SafeValues::applies_to(TagId tag) const {
  const auto output = outputs_.find(tag);
  return output != outputs_.end() && output->second.had_a_driver && !output->second.is_driven();
}

void SafeValues::review() {
  for (auto& [tag, output] : outputs_) {
    if (output.is_driven()) {
      output.phase = Phase::free;
      bus_.clear_alarm(kernel_source, alarm_name(tags_.spec(tag)));
    } else if (output.had_a_driver && (output.phase == Phase::free || output.phase == Phase::due)) {
      write(tag, output);
    }
  }
  check_finished();
}

void SafeValues::write(TagId tag, Output& output) {
  output.phase = Phase::under_way;
  // Safety wins over a force.
  tags_.release(tag);
  tags_.write(tag, output.safe,
              [this, tag, &output, number = ++output.writes](const Status& status) {
                if (output.phase != Phase::under_way || output.writes != number) return;
                report(tag, output, status);
                output.phase = status ? Phase::done : Phase::due;
                if (!status) retry_->set(clock_.monotonic() + retry_interval);
                check_finished();
              });
}

void SafeValues::report(TagId tag, const Output& output, const Status& status) {
  const auto& spec = tags_.spec(tag);
  const auto text = fmt::format("the output {} {} its safe value, {}", in_quotes(spec.name),
                                status ? "is given" : "cannot be given", format_value(output.safe));
  if (status) bus_.clear_alarm(kernel_source, alarm_name(spec));
  bus_.publish(kernel_source,
               status ? info_report(text)
                      : condition_report(alarm_name(spec), text + ": " + status.error().message));
}

std::future<void> SafeValues::finish() {
  finished_ = std::make_unique<std::promise<void>>();
  auto future = finished_->get_future();
  for (auto& [tag, output] : outputs_) {
    output.had_a_driver = output.is_listed;
    output.phase = Phase::due;
  }
  review();
  return future;
}

void SafeValues::check_finished() {
  const auto is_done = [](const auto& entry) {
    return entry.second.phase == Phase::done || !entry.second.is_listed;
  };
  if (finished_ && std::ranges::all_of(outputs_, is_done))
    std::exchange(finished_, {})->set_value();
}

}  // namespace polygate
