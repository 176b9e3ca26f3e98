#pragma once

#include <atomic>

#include "callouts.h"

namespace polygate::sms {

/// Follows the bus's events for the site's routes and call-out lists.
class EventRouter : public Pinned {
 public:
  EventRouter(const Context& context, Outbox& outbox, Callouts& callouts);

 private:
  void drain();
  void route(const v1::Event& event);

  const Context& context_;
  Outbox& outbox_;
  Callouts& callouts_;
  std::atomic<bool> drain_posted_ = false;
  std::uint64_t dropped_ = 0;
  std::unique_ptr<EventQueue> queue_;
};

}  // namespace polygate::sms
