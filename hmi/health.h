#pragma once

#include <mutex>

#include "polygate/plugin.h"

namespace polygate::hmi {

/// For /healthz. Anybody may ask, so the gateway itself is asked once a second at most, and the
/// answer names nothing of the site.
class Health : public Pinned {
 public:
  explicit Health(Host& host) : host_(host) {}

  Status check(const std::stop_token& stop);

 private:
  Host& host_;
  std::mutex mutex_;
  Status latest_;
  MonoTime valid_until_ = MonoTime::min();
};

}  // namespace polygate::hmi
