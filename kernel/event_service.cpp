#include <deque>

#include "polygate/calls.h"
#include "polygate/messages.h"
#include "services.h"
#include "stream_set.h"

namespace polygate {
namespace {

using WatchCall = ServerCall<v1::WatchEventsRequest, v1::WatchEventsResponse>;

class Watch : public Pinned {
 public:
  Watch(WatchCall call, Bus& bus)
      : call_(std::move(call)), queue_(bus.subscribe(call_.caller().name, backlog_limit, nullptr)) {
    call_.send({});
  }

  bool pump() {
    if (call_.cancelled()) return false;
    for (const auto& event : queue_->take()) {
      if (passes(call_.request().filter(), *event)) unsent_.push_back(event);
    }
    if (queue_->dropped() > 0 || unsent_.size() > backlog_limit) {
      call_.finish(
          failure(ErrorCode::resource_exhausted, "the reader fell too far behind the events"));
      return false;
    }
    if (call_.congested() || unsent_.empty()) return true;
    v1::WatchEventsResponse response;
    for (std::size_t bytes = 0; bytes < response_bytes && !unsent_.empty(); unsent_.pop_front())
      bytes += (*response.add_events() = *unsent_.front()).ByteSizeLong();
    call_.send(std::move(response));
    return true;
  }

 private:
  static constexpr std::size_t backlog_limit = 4096;
  /// Waiting events are shared by all readers, but each response is a copy.
  static constexpr std::size_t response_bytes = 64 << 10;

  WatchCall call_;
  std::unique_ptr<EventQueue> queue_;
  std::deque<EventPtr> unsent_;
};

class EventService : public Pinned {
 public:
  explicit EventService(Kernel& kernel)
      : bus_(kernel.bus),
        watches_(kernel.clock, kernel.control),
        method_(serve_on(kernel.control, kernel.bus, *this, &EventService::watch)) {}

 private:
  void watch(const WatchCall& call) { watches_.open(call, bus_); }

  Bus& bus_;
  StreamSet<Watch> watches_;
  Registration method_;
};

}  // namespace

std::unique_ptr<Pinned> serve_events(Kernel& kernel) {
  return std::make_unique<EventService>(kernel);
}

}  // namespace polygate
