#include "retainer.h"

#include <fmt/core.h>

#include "event_hub.h"
#include "polygate/text.h"

namespace polygate {

Retainer::Retainer(const Clock& clock, Executor& logic, Executor& disk, TagTable& tags, Bus& bus,
                   StateStore& store)
    : clock_(clock),
      disk_(disk),
      tags_(tags),
      bus_(bus),
      timer_(logic.make_timer([this] { on_interval(); })),
      latest_(store.retained()),
      store_(store) {}

void Retainer::start(Duration interval) {
  interval_ = interval;
  timer_->set(clock_.monotonic() + interval_);
}

std::optional<Value> Retainer::saved(const std::string& tag, ValueType type) {
  const auto found = latest_.find(tag);
  if (found == latest_.end()) return std::nullopt;
  auto value = convert(found->second, type);
  if (value) return std::move(*value);
  bus_.publish(kernel_source, warning_report(fmt::format("the retained value of {} is not used: {}",
                                                         in_quotes(tag), value.error().message)));
  return std::nullopt;
}

void Retainer::collect(TagId id) {
  const auto& name = tags_.spec(id).name;
  const auto& value = tags_.unforced(id).value;
  const auto [entry, is_new] = latest_.try_emplace(name, value);
  if (!is_new && same_value(entry->second, value)) return;
  entry->second = value;
  changes_.values[name] = value;
}

void Retainer::collect_all() {
  for (const auto id : tags_.retained()) collect(id);
  if (before_writing_) before_writing_();
}

void Retainer::forget(const std::string& prefix) {
  auto entry = latest_.lower_bound(prefix);
  while (entry != latest_.end() && entry->first.starts_with(prefix)) {
    const auto current = entry++;
    if (tags_.find(current->first)) continue;
    changes_.values[current->first] = std::nullopt;
    latest_.erase(current);
  }
}

void Retainer::save_record(const std::string& plugin, const std::string& key,
                           const std::optional<std::string>& bytes) {
  changes_.records[{plugin, key}] = bytes;
}

Records Retainer::records(const std::string& plugin) {
  auto records = store_.records(plugin);
  const std::lock_guard lock(mutex_);
  for (const auto* changes : {&unwritten_, &handed_over_, &changes_}) {
    for (const auto& [name, bytes] : changes->records) {
      if (name.first != plugin) continue;
      records.erase(name.second);
      if (bytes) records.emplace(name.second, *bytes);
    }
  }
  return records;
}

void Retainer::sync(std::function<void(const Status&)> done) {
  collect_all();
  hand_over(std::move(done));
}

void Retainer::on_interval() {
  timer_->set(clock_.monotonic() + interval_);
  collect_all();
  if (!changes_.empty() || failing_) hand_over(nullptr);
}

void Retainer::hand_over(std::function<void(const Status&)> done) {
  {
    const std::lock_guard lock(mutex_);
    handed_over_.take_in(std::exchange(changes_, {}));
  }
  disk_.post([this, done = std::move(done)] {
    const auto written = write();
    if (done) done(written);
  });
}

// Changes that could not be written stay, and go with the next ones.
Status Retainer::write() {
  std::unique_lock lock(mutex_);
  auto changes = std::exchange(handed_over_, {});
  lock.unlock();
  unwritten_.take_in(std::move(changes));
  if (unwritten_.empty()) return {};
  auto written = store_.save(unwritten_);
  const bool was_failing = failing_.exchange(!written);
  if (written) {
    unwritten_ = {};
    bus_.clear_alarm(kernel_source, "state-unsaved");
  }
  if (written && was_failing) {
    bus_.publish(kernel_source, info_report("retained values are being saved again"));
  } else if (!written && !was_failing) {
    bus_.publish(kernel_source,
                 condition_report("state-unsaved",
                                  "retained values cannot be saved: " + written.error().message));
  }
  return written;
}

}  // namespace polygate
