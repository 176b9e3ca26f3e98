#pragma once

#include <optional>
#include <variant>

#include "alphabet.h"
#include "polygate/time.h"

// Messages as they pass between the plugin and a modem of either kind.

namespace polygate::sms {

struct Submission {
  /// Digits, perhaps after a +.
  std::string number;
  std::string text;
  /// Tells the parts of one long message from those of another.
  std::uint8_t reference = 0;
  /// Parts that an earlier attempt has sent.
  std::size_t parts_sent = 0;
  /// For how long the network is to keep trying.
  Duration validity{};
  bool wants_report = false;
};

/// An incoming message, or one part of a long one.
struct Fragment {
  std::string sender;
  Alphabet alphabet = Alphabet::gsm;
  std::string payload;
  /// When the network took it, by the network's clock.
  std::optional<WallTime> sent;
  unsigned reference = 0;
  unsigned total = 1;
  /// From 1.
  unsigned position = 1;
};

struct DeliveryReport {
  std::string recipient;
  /// What the modem answered when it sent that part.
  unsigned reference = 0;
  /// TP-Status of 3GPP TS 23.040.
  unsigned status = 0;

  bool is_delivered() const { return status < 0x20; }
  /// The network is still trying.
  bool is_pending() const { return status >= 0x20 && status < 0x40; }
};

/// Something that has come and is of no use.
struct Junk {
  /// Empty if it is not known.
  std::string sender;
  std::string reason;
};

using Incoming = std::variant<Fragment, DeliveryReport, Junk>;

}  // namespace polygate::sms
