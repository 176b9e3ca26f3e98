#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <vector>

#include "polygate/alarm_keeper.h"
#include "polygate/bus.h"

namespace polygate {

/// The bus's events: stamps each one and hands it to every queue, in one order for all.
/// It outlives its queues.
class EventHub {
 public:
  explicit EventHub(const Clock& clock) : clock_(clock) {}

  void publish(std::string_view source, const Report& report);
  std::unique_ptr<EventQueue> subscribe(std::string name, std::size_t capacity,
                                        std::function<void()> wake);
  /// While the result lives, a queue that is destroyed leaves its events to the next of its name.
  Registration hand_over_queues();
  /// By all queues together.
  std::uint64_t dropped() const { return dropped_; }

  Registration keep_alarms(AlarmKeeper& keeper);
  /// Null if there is none.
  AlarmKeeper* alarm_keeper() const { return keeper_; }

 private:
  class Queue;

  /// Null if the report is not to be published.
  EventPtr admit(std::string_view source, const Report& report) const;
  /// Returns the texts of the alarms that full queues call for.
  std::vector<std::string> deliver(const EventPtr& event);

  const Clock& clock_;
  std::atomic<AlarmKeeper*> keeper_ = nullptr;
  std::mutex mutex_;
  std::vector<Queue*> queues_;
  bool hands_over_ = false;
  std::map<std::string, std::vector<EventPtr>> bequests_;
  std::atomic<std::uint64_t> dropped_ = 0;
};

/// The source of the kernel's own events.
inline constexpr std::string_view kernel_source = "gateway";

}  // namespace polygate
