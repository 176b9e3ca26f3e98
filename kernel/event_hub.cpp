#include "event_hub.h"

#include <fmt/core.h>

#include "polygate/messages.h"
#include "polygate/text.h"

namespace polygate {
namespace {

// A queue that stays full raises its alarm again this often.
constexpr Duration overflow_alarm_interval = std::chrono::minutes(1);

// One string that is not UTF-8 would make a whole response unreadable for its client.
std::string as_utf8(std::string_view text) {
  return is_utf8(text) ? std::string(text) : printable(text);
}

EventPtr make_event(WallTime time, std::string_view source, const Report& report) {
  auto event = std::make_shared<v1::Event>();
  *event->mutable_time() = to_message(time);
  event->set_kind(to_message(report.kind));
  event->set_severity(to_message(report.severity));
  event->set_source(as_utf8(source));
  event->set_text(as_utf8(report.text));
  for (const auto& [name, value] : report.fields) {
    auto& field = *event->add_fields();
    field.set_name(as_utf8(name));
    const auto* const text = std::get_if<std::string>(&value);
    *field.mutable_value() = to_message(text ? Value(as_utf8(*text)) : value);
  }
  return event;
}

}  // namespace

class EventHub::Queue final : public EventQueue {
 public:
  Queue(EventHub& hub, std::string name, std::size_t capacity, std::function<void()> wake)
      : hub_(hub), name_(std::move(name)), capacity_(capacity), wake_(std::move(wake)) {
    const std::lock_guard lock(hub_.mutex_);
    hub_.queues_.push_back(this);
    if (auto bequest = hub_.bequests_.extract(name_)) events_ = std::move(bequest.mapped());
  }
  ~Queue() override {
    const std::lock_guard lock(hub_.mutex_);
    std::erase(hub_.queues_, this);
    if (hub_.hands_over_) hub_.bequests_[name_] = std::move(events_);
  }

  std::vector<EventPtr> take() override {
    const std::lock_guard lock(mutex_);
    return std::exchange(events_, {});
  }
  std::uint64_t dropped() const override { return dropped_; }

  bool full() {
    const std::lock_guard lock(mutex_);
    return events_.size() >= capacity_;
  }

  void push(const EventPtr& event) {
    {
      const std::lock_guard lock(mutex_);
      events_.push_back(event);
    }
    if (wake_) wake_();
  }

  /// Counts a lost event, and returns the text of an alarm if one is due.
  std::optional<std::string> drop(MonoTime now) {
    ++dropped_;
    if (now < next_alarm_) return std::nullopt;
    next_alarm_ = now + overflow_alarm_interval;
    return fmt::format("the event queue of {} is full; {} lost so far", name_, dropped());
  }

 private:
  EventHub& hub_;
  std::string name_;
  std::size_t capacity_;
  std::function<void()> wake_;
  MonoTime next_alarm_;
  std::atomic<std::uint64_t> dropped_ = 0;

  std::mutex mutex_;
  std::vector<EventPtr> events_;
};

void EventHub::publish(std::string_view source, const Report& report) {
  const auto event = admit(source, report);
  if (!event) return;
  for (auto& text : deliver(event)) {
    const auto alarm = admit(kernel_source, alarm_report("events-lost", std::move(text)));
    if (!alarm) continue;
    // It goes even into the queue that is full, where it marks the gap.
    const std::lock_guard lock(mutex_);
    for (auto* queue : queues_) queue->push(alarm);
  }
}

Registration EventHub::hand_over_queues() {
  const std::lock_guard lock(mutex_);
  hands_over_ = true;
  return Registration([this] {
    const std::lock_guard ending(mutex_);
    hands_over_ = false;
    bequests_.clear();
  });
}

EventPtr EventHub::admit(std::string_view source, const Report& report) const {
  auto* const keeper = report.kind == EventKind::alarm ? alarm_keeper() : nullptr;
  if (!keeper) return make_event(clock_.wall(), source, report);
  const auto admitted = keeper->raise(source, report);
  return admitted ? make_event(clock_.wall(), source, *admitted) : nullptr;
}

std::vector<std::string> EventHub::deliver(const EventPtr& event) {
  std::vector<std::string> alarms;
  const std::lock_guard lock(mutex_);
  for (auto& bequest : bequests_) bequest.second.push_back(event);
  for (auto* queue : queues_) {
    if (!queue->full()) {
      queue->push(event);
      continue;
    }
    ++dropped_;
    if (auto text = queue->drop(clock_.monotonic())) alarms.push_back(std::move(*text));
  }
  return alarms;
}

Registration EventHub::keep_alarms(AlarmKeeper& keeper) {
  if (alarm_keeper()) throw std::logic_error("another plugin keeps the alarms");
  keeper_ = &keeper;
  return Registration([this] { keeper_ = nullptr; });
}

std::unique_ptr<EventQueue> EventHub::subscribe(std::string name, std::size_t capacity,
                                                std::function<void()> wake) {
  return std::make_unique<Queue>(*this, std::move(name), capacity, std::move(wake));
}

}  // namespace polygate
