#include "forced_outputs.h"

#include <fmt/core.h>

namespace polygate {
namespace {

constexpr Duration retry_interval = std::chrono::seconds(1);
constexpr std::string_view key_prefix = "forced/";

std::string key_of(const std::string& tag) { return std::string(key_prefix) + tag; }
std::string alarm_of(const std::string& tag) { return "unreleased:" + tag; }
std::string doubt_about(const std::string& tag, std::string_view reason) {
  return fmt::format("{} may still have its forced value: {}", tag, reason);
}

}  // namespace

ForcedOutputs::ForcedOutputs(Kernel& kernel)
    : kernel_(kernel), timer_(kernel.logic.make_timer([this] { retry(); })) {
  for (const auto& record : kernel.environment.store.records(std::string(kernel_source))) {
    if (record.first.starts_with(key_prefix)) earlier_.push_back(record.first);
  }
  kernel.stages.await(Stage::running, [this] { report_earlier_forces(); });
}

// What it had before may be wrong by now, so that is for a program or a person to write.
void ForcedOutputs::report_earlier_forces() {
  for (const auto& key : std::exchange(earlier_, {})) {
    const auto tag = key.substr(key_prefix.size());
    kernel_.bus.publish(
        kernel_source,
        alarm_report(alarm_of(tag), doubt_about(tag, "the gateway went down meanwhile")));
    if (!kernel_.tags.is_forced(kernel_.tags.resolve(tag)))
      kernel_.retainer.save_record(std::string(kernel_source), key, std::nullopt);
  }
}

void ForcedOutputs::note_force(TagId id) {
  forget(id);
  kernel_.retainer.save_record(std::string(kernel_source), key_of(kernel_.tags.spec(id).name), "1");
  kernel_.retainer.sync(nullptr);
}

void ForcedOutputs::forget(TagId id) {
  const auto& tag = kernel_.tags.spec(id).name;
  if (debts_.erase(id) > 0) kernel_.bus.clear_alarm(kernel_source, alarm_of(tag));
  kernel_.retainer.save_record(std::string(kernel_source), key_of(tag), std::nullopt);
}

void ForcedOutputs::give_back(TagId id, const std::optional<Value>& value) {
  if (!value) return forget(id);
  debts_[id] = {*value};
  write(id);
}

void ForcedOutputs::write(TagId id) {
  auto& debt = debts_.at(id);
  debt.writes = kernel_.tags.writes_to(id) + 1;
  timer_->set(kernel_.clock.monotonic() + retry_interval);
  is_writing_.insert(id);
  kernel_.tags.write(id, Value(debt.value), [this, id](const Status& written) {
    is_writing_.erase(id);
    if (!debts_.contains(id)) return;
    if (written) return forget(id);
    const auto& tag = kernel_.tags.spec(id).name;
    kernel_.bus.publish(kernel_source,
                        condition_report(alarm_of(tag), doubt_about(tag, written.error().message)));
  });
}

void ForcedOutputs::retry() {
  for (const auto& [id, debt] : std::map(debts_)) {
    const bool is_superseded = kernel_.tags.writes_to(id) > debt.writes;
    if (is_superseded && kernel_.tags.settled(id)) forget(id);
    if (!is_superseded && !is_writing_.contains(id)) write(id);
  }
  if (!debts_.empty()) timer_->set(kernel_.clock.monotonic() + retry_interval);
}

}  // namespace polygate
