#pragma once

#include "assembler.h"
#include "polygate/v1/sms.pb.h"
#include "seen.h"

namespace polygate::sms {

struct Received {
  std::uint64_t id = 0;
  WholeMessage message;
  /// Null for a stranger.
  const Contact* contact = nullptr;
};

/// What has come. A message is handled once, and only after it is on disk: a command that a power
/// cut interrupts is better lost than repeated.
class Inbox : public Pinned {
 public:
  struct Listeners {
    /// conclude() must follow, now or later.
    std::function<void(const Received&)> on_message;
    std::function<void(const DeliveryReport&)> on_report;
    /// An earlier run has stored this contact's message and not concluded it.
    std::function<void(const Contact&, const std::string& shown_text)> on_interrupted;
  };

  Inbox(const Context& context, Listeners listeners);

  /// When `done` hears of success, the modem may forget them.
  void accept(const std::vector<Arrival>& arrivals, const Store::Done& done);
  void conclude(std::uint64_t id, v1::IncomingSms::State state, const std::string& detail);
  const std::map<std::uint64_t, v1::IncomingSms>& messages() const { return messages_; }

 private:
  void take(const Incoming& content);
  std::uint64_t add(const std::string& sender, const std::string& text);
  void skip(const Junk& junk);
  void conclude_interrupted();

  const Context& context_;
  Listeners listeners_;
  Seen seen_;
  Assembler assembler_;
  std::map<std::uint64_t, v1::IncomingSms> messages_;
  /// Until they are on disk.
  std::vector<Received> unhandled_;
  bool stopping_ = false;
};

}  // namespace polygate::sms
