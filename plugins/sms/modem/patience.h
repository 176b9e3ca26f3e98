#pragma once

#include <array>

#include "descriptor.h"

namespace polygate::sms {

/// Waits for a modem's answers. A stop leaves a moment for the one that is on its way, since a
/// message whose fate is unknown is sent again.
class Patience : public Pinned {
 public:
  explicit Patience(const std::stop_token& stop)
      : stop_(stop), ringer_(stop, field::Ringer{bell_}) {}

  /// No new request is to be made.
  bool has_ended() const { return stop_.stop_requested(); }

  /// False if time ran out first.
  bool wait(pollfd answer, MonoTime deadline) {
    std::array watched = {answer, bell_.watch()};
    if (!has_ended() && field::now() < deadline) field::wait(watched, deadline);
    if (has_ended()) last_moment_ = std::min(last_moment_, field::now() + grace);
    const auto end = std::min(deadline, last_moment_);
    return field::now() < end && field::wait(answer.fd, answer.events, end);
  }

 private:
  static constexpr Duration grace = std::chrono::seconds(2);

  std::stop_token stop_;
  field::Bell bell_;
  field::StopBell ringer_;
  MonoTime last_moment_ = MonoTime::max();
};

}  // namespace polygate::sms
