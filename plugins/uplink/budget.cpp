#include "budget.h"

#include "polygate/messages.h"
#include "polygate/v1/link.pb.h"

namespace polygate::uplink {
namespace {

// A day more than the longest month.
constexpr Duration longest_month = std::chrono::days(32);

}  // namespace

Budget::Budget(std::int64_t limit, int billing_day, TimeZone zone, const std::string& saved)
    : limit_(limit), billing_day_(billing_day), zone_(std::move(zone)) {
  v1::LinkUsage usage;
  if (!usage.ParseFromString(saved)) return;
  month_ = usage.month();
  used_ = static_cast<std::int64_t>(usage.bytes());
  running_ = from_message(usage.running());
}

// A clock that falls back, as one without a battery does at each start, gives no fresh budget. One
// that was ahead withholds it for no longer than a month.
void Budget::add(std::int64_t bytes, WallTime now, Duration elapsed) {
  const auto date = zone_.civil(now);
  const int month = 12 * date.year + date.month - (date.day < billing_day_ ? 1 : 0);
  running_ += elapsed;
  if (month > month_ || running_ >= longest_month) {
    month_ = month;
    used_ = 0;
    running_ = {};
  }
  used_ += bytes;
}

std::string Budget::record() const {
  v1::LinkUsage usage;
  usage.set_month(month_);
  usage.set_bytes(used_);
  *usage.mutable_running() = to_message(std::chrono::floor<std::chrono::hours>(running_));
  return usage.SerializeAsString();
}

}  // namespace polygate::uplink
