#include "health.h"

#include "polygate/v1/gateway.pb.h"
#include "waiting_client.h"

namespace polygate::hmi {

Status Health::check(const std::stop_token& stop) {
  using namespace std::chrono_literals;
  const std::lock_guard lock(mutex_);
  if (host_.clock().monotonic() < valid_until_) return latest_;
  // The answer passes both the control and the logic thread.
  const auto status = doors::WaitingClient{host_.bus(), Caller::inside("hmi"), stop, 8s}
                          .call<v1::GetStatusResponse>(v1::GetStatusRequest());
  if (stop.stop_requested()) return failure(ErrorCode::cancelled, "the connection is cut off");
  valid_until_ = host_.clock().monotonic() + 1s;
  if (!status) return latest_ = failure(status.error());
  for (const auto& plugin : status->plugins()) {
    if (!plugin.failure().empty())
      return latest_ = failure(ErrorCode::unavailable, "a plugin has failed");
  }
  return latest_ = {};
}

}  // namespace polygate::hmi
