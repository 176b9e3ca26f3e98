#pragma once

#include <deque>

#include "context.h"

namespace polygate::sms {

/// The more urgent goes first, and may use more of the reserve. The values are stored.
enum class Urgency : std::uint8_t {
  ordinary,
  /// To a command without a PIN, which anybody may have sent.
  reply,
  /// To one with a PIN.
  confirmation,
  callout,
  /// About a high or critical alarm.
  emergency,
};

/// The parts sent in the last 24 hours, against the limits. A restart forgets none.
class Allowance : public Pinned {
 public:
  explicit Allowance(const Context& context);

  /// When the rate limit lets the next message start.
  MonoTime free_by_rate() const;
  /// When so many parts fit under the cap, or under what the reserve leaves of it.
  MonoTime free_by_cap(std::size_t parts, Urgency urgency) const;
  std::size_t cap(Urgency urgency) const;
  std::size_t used() const;
  /// When used() falls next.
  MonoTime next_release() const;

  /// Before an attempt, so that one whose end is never known has been paid for.
  void charge(std::size_t parts);
  /// What the attempt of the last charge has really spent.
  void settle(std::size_t parts);

 private:
  struct Charge {
    MonoTime time;
    std::size_t parts = 0;
  };

  MonoTime when_at_most(std::size_t parts, Duration window) const;
  void save();

  const Context& context_;
  std::deque<Charge> charges_;
};

}  // namespace polygate::sms
