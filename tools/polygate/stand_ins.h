#pragma once

#include <memory>
#include <string>

#include "polygate/bus.h"

namespace polygate {

/// Plays the modem and the serial ports in a simulation. What programs send becomes an event: of
/// kind sms for the modem, and of kind message for a port.
class StandIns : public Pinned {
 public:
  /// A site with [sms] has that plugin play its own modem.
  static std::unique_ptr<StandIns> serve_on(Bus& bus, bool has_sms_plugin);

  /// Each fails if nothing is listening.
  virtual Status receive_sms(const std::string& sender, const std::string& text) = 0;
  virtual Status receive_serial(const std::string& port, const std::string& bytes) = 0;
};

}  // namespace polygate
