#pragma once

#include <map>
#include <mutex>

#include "event_hub.h"
#include "polygate/bus.h"

namespace polygate {

/// Fails with "DEED needs the role ..." if the caller's is lower.
Status require_role(const Caller& caller, Role role, std::string_view deed);

/// The bus: the dispatcher that every call goes through, with the event hub beside it.
/// It outlives its registrations and the calls in progress.
class Dispatcher final : public Bus {
 public:
  explicit Dispatcher(const Clock& clock) : events_(clock) {}

  void publish(std::string_view source, const Report& report) override {
    events_.publish(source, report);
  }
  std::unique_ptr<EventQueue> subscribe(std::string name, std::size_t capacity,
                                        std::function<void()> wake) override {
    return events_.subscribe(std::move(name), capacity, std::move(wake));
  }
  Registration hand_over_queues() { return events_.hand_over_queues(); }
  std::uint64_t dropped_events() const { return events_.dropped(); }

  void clear_alarm(std::string_view source, std::string_view name) override {
    if (auto* keeper = events_.alarm_keeper()) keeper->clear(source, name);
  }
  void doubt_alarm(std::string_view source, std::string_view name, Duration patience) override {
    if (auto* keeper = events_.alarm_keeper()) keeper->doubt(source, name, patience);
  }
  Registration keep_alarms(AlarmKeeper& keeper) override { return events_.keep_alarms(keeper); }

  Registration serve(const Method& method, Handler handler) override;
  void call(const Method& method, Call call) override;
  void call_at(std::string_view place, const Method& method, const Call& call,
               const Handler& carrier) override;
  std::vector<const Method*> served_methods() const override;

 private:
  std::shared_ptr<const Handler> handler_of(const Method& method) const;

  EventHub events_;
  mutable std::mutex mutex_;
  std::map<const Method*, std::shared_ptr<const Handler>> handlers_;
};

}  // namespace polygate
