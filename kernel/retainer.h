#pragma once

#include <atomic>
#include <memory>
#include <optional>

#include <mutex>

#include "polygate/bus.h"
#include "polygate/executor.h"
#include "state_store.h"
#include "tag_table.h"

namespace polygate {

/// Keeps retained tags, and plugins' records, on disk. It compares the tags with their saved values
/// once per interval, so a scan pays nothing for retention and an unchanged value is never written.
/// Call it on the logic thread; it writes on `disk`.
class Retainer : public Pinned {
 public:
  Retainer(const Clock& clock, Executor& logic, Executor& disk, TagTable& tags, Bus& bus,
           StateStore& store);

  void start(Duration interval);

  /// Nothing if no value was saved, or if it does not fit the tag's present type.
  std::optional<Value> saved(const std::string& tag, ValueType type);
  /// Notes a retained tag's value. An owner calls it before it takes the tag away.
  void collect(TagId id);
  /// Drops the saved values under this prefix whose tags are gone.
  void forget(const std::string& prefix);
  void save_record(const std::string& plugin, const std::string& key,
                   const std::optional<std::string>& bytes);
  /// With those that are not on disk yet. Only while `disk` is idle, or waits for this thread.
  Records records(const std::string& plugin);
  /// The task runs before each write, and may save records.
  void before_writing(Executor::Task task) { before_writing_ = std::move(task); }
  /// Notes the value of each retained tag.
  void collect_all();

  /// Writes all that has changed. `done` runs on the `disk` executor.
  void sync(std::function<void(const Status&)> done);

 private:
  void on_interval();
  void hand_over(std::function<void(const Status&)> done);
  Status write();

  const Clock& clock_;
  Executor& disk_;
  TagTable& tags_;
  Bus& bus_;
  std::unique_ptr<Timer> timer_;
  Duration interval_{};
  RetainedValues latest_;
  RetainedChanges changes_;

  Executor::Task before_writing_;

  /// On their way to `disk`.
  std::mutex mutex_;
  RetainedChanges handed_over_;

  // These belong to `disk`.
  StateStore& store_;
  RetainedChanges unwritten_;
  std::atomic<bool> failing_ = false;
};

}  // namespace polygate
