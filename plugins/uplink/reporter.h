#pragma once

#include <map>

#include "polygate/v1/link.pb.h"
#include "waiting_client.h"

namespace polygate::uplink {

/// Tells the centre how the gateway is, and which alarms it has. Within one connection it tells
/// only what has changed. None of this passes the archive, so it works when the disk does not.
class Reporter {
 public:
  explicit Reporter(doors::WaitingClient gateway) : gateway_(std::move(gateway)) {}

  /// `health` has the uplink's own figures. Returns whether the delivery must go, as it does if it
  /// `goes_anyway`. The backlog and the bytes used are no reason for one.
  [[nodiscard]] bool add_news(v1::GatewayHealth health, v1::Delivery& delivery, bool goes_anyway);

 private:
  void add_status(v1::GatewayHealth& health) const;
  void add_alarms(v1::GatewayHealth& health, v1::Delivery& delivery);

  doors::WaitingClient gateway_;
  // What the centre has.
  v1::GatewayHealth health_;
  std::map<std::string, std::string> alarms_;
  bool has_told_alarms_ = false;
};

}  // namespace polygate::uplink
