#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "polygate/registration.h"
#include "polygate/time.h"

namespace polygate::cli {

/// Tells systemd how the gateway is, if systemd has started it. The protocol is one datagram, and
/// linking libsystemd for that would cost every gateway a megabyte.
class ServiceManager : public Pinned {
 public:
  ServiceManager();
  ~ServiceManager() override;

  /// From any thread. It never blocks.
  void tell(std::string_view state) const;
  /// The gateway is stopping to start again, during which no logic thread feeds the watchdog.
  void tell_restart() const;
  void tell_ready() const;
  /// How often to say WATCHDOG=1; nothing if nobody watches.
  std::optional<Duration> watchdog_interval() const { return watchdog_interval_; }

 private:
  int socket_ = -1;
  std::string address_;
  std::optional<Duration> watchdog_interval_;
};

}  // namespace polygate::cli
