#pragma once

#include <string>

#include "polygate/time.h"

namespace polygate::uplink {

/// The bytes that the link has taken in this month.
class Budget {
 public:
  /// `limit` is 0 for none. `saved` comes from record(), or is empty.
  Budget(std::int64_t limit, int billing_day, TimeZone zone, const std::string& saved);

  /// `elapsed` is the time since the last call, by the monotonic clock.
  void add(std::int64_t bytes, WallTime now, Duration elapsed);

  std::int64_t used() const { return used_; }
  bool is_spent() const { return limit_ > 0 && used_ >= limit_; }
  std::string record() const;

 private:
  std::int64_t limit_;
  int billing_day_;
  TimeZone zone_;
  int month_ = 0;
  std::int64_t used_ = 0;
  Duration running_{};
};

}  // namespace polygate::uplink
