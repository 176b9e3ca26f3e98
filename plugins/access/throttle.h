#pragma once

#include <algorithm>
#include <map>
#include <string>

#include "polygate/time.h"

namespace polygate::access {

/// Gives each key some tries at once, and then one in each interval.
class Throttle {
 public:
  Throttle(int tries, Duration interval) : burst_((tries - 1) * interval), interval_(interval) {}

  /// Zero if the key may try now.
  Duration wait_for(const std::string& key, MonoTime now) const {
    const auto found = rested_at_.find(key);
    return found == rested_at_.end() ? Duration()
                                     : std::max(Duration(), found->second - burst_ - now);
  }

  void charge(const std::string& key, MonoTime now) {
    if (rested_at_.size() >= most_keys) forget_the_mildest();
    auto& rested_at = rested_at_[key];
    rested_at = std::max(rested_at, now) + interval_;
  }

  void refund(const std::string& key) {
    if (const auto found = rested_at_.find(key); found != rested_at_.end())
      found->second -= interval_;
  }

 private:
  static constexpr std::size_t most_keys = 4096;

  void forget_the_mildest() {
    rested_at_.erase(std::min_element(
        rested_at_.begin(), rested_at_.end(),
        [](const auto& left, const auto& right) { return left.second < right.second; }));
  }

  Duration burst_;
  Duration interval_;
  /// When a key will have all its tries again.
  std::map<std::string, MonoTime> rested_at_;
};

}  // namespace polygate::access
