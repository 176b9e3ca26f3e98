#pragma once

#include <memory>

#include "codec/message.h"
#include "polygate/text.h"
#include "serial_line.h"

namespace polygate::sms {

struct ModemConfig {
  /// Of a modem that takes AT commands. Without it, ModemManager has the modem.
  std::optional<field::LineSettings> line;
  /// Which of ModemManager's modems; empty for its only one.
  std::string imei;
  Duration poll = std::chrono::seconds(30);
  Duration timeout = std::chrono::seconds(20);
  Duration send_timeout = std::chrono::minutes(2);
  /// For how long a long message waits for its missing parts.
  Duration part_timeout = std::chrono::hours(1);
};

/// In the codes of +CREG, 3GPP TS 27.007.
constexpr bool carries_sms(std::int64_t registration) {
  return registration == 1 || (registration >= 5 && registration <= 10 && registration != 8);
}

struct Coverage {
  std::int64_t registration = 0;
  std::string operator_name;
  /// Country and network, as digits.
  std::string operator_code;
  /// In percent; 0 if it is not known.
  std::int64_t signal = 0;
};

struct Arrival {
  Incoming content;
  /// The same each time that this message is read, and no other message's.
  std::string identity;
  /// Where the modem keeps it, in the modem's own terms. Empty if it does not.
  std::string place;
};

/// How an attempt to send has ended.
struct Attempt {
  Status status;
  /// Counted from the message's first part.
  std::size_t parts_sent = 0;
  /// Parts that may have been paid for in this attempt.
  std::size_t parts_spent = 0;
  /// Of the delivery reports that are to come.
  std::vector<unsigned> references;
  /// False if it failed before the message got to the modem.
  bool counts = true;
};

/// The modem has answered, with a no. Any other error means that it must be opened anew.
inline tl::unexpected<Error> refusal(std::string message) {
  return failure(ErrorCode::failed_precondition, std::move(message));
}
inline bool is_refusal(const Error& error) { return error.code == ErrorCode::failed_precondition; }

/// After a time-out the network may have the message all the same.
inline bool may_have_gone(const Error& error) {
  return !is_refusal(error) || lower_case(error.message).find("timeout") != std::string::npos;
}

/// An open modem, used by one thread. Its calls block, and end soon after a stop is requested.
class Modem : public Pinned {
 public:
  /// Whether the SIM asks for its PIN. Any other obstacle is an error.
  virtual Result<bool> wants_pin() = 0;
  /// ErrorCode::permission_denied means that the PIN has not reached the SIM.
  virtual Status enter_pin(const std::string& pin) = 0;
  /// Makes it ready for messages, unless it is. A modem may restart at any time, unnoticed.
  virtual Status prepare() = 0;
  virtual Result<Coverage> coverage() = 0;

  /// What has come. A message with a place comes again and again, until it is discarded.
  virtual Result<std::vector<Arrival>> collect() = 0;
  virtual Status discard(const std::string& place) = 0;
  virtual Attempt send(const Submission& submission) = 0;

  /// Until the bell rings or the deadline comes. True, and at once, if the modem has news.
  virtual Result<bool> wait(const field::Bell& bell, MonoTime deadline) = 0;
  /// Bytes of line noise since the last call.
  virtual std::size_t take_noise() { return 0; }
};

Result<std::unique_ptr<Modem>> open_at_modem(const field::LineSettings& line,
                                             const ModemConfig& config,
                                             const std::stop_token& stop);
Result<std::unique_ptr<Modem>> open_managed_modem(const ModemConfig& config,
                                                  const std::stop_token& stop);

}  // namespace polygate::sms
