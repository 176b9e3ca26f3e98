#pragma once

#include <deque>

#include "errands.h"
#include "inbox.h"
#include "pin_guard.h"

namespace polygate::sms {

/// Decides what an incoming message is: a command, something for programs, or nothing.
class Desk : public Pinned {
 public:
  using ReceiveCall = ServerCall<v1::ReceiveSmsRequest, v1::ReceiveSmsResponse>;

  Desk(const Context& context, Outbox& outbox, const Callouts& callouts);

  Inbox& inbox() { return inbox_; }
  PinGuard& pins() { return pins_; }
  void add_listener(const ReceiveCall& call);

 private:
  struct Order {
    Received received;
    Command command;
    bool has_right_pin = false;
  };

  void take(const Received& received);
  Status check_age(const WholeMessage& message) const;
  bool pass_to_programs(const WholeMessage& message);
  void run_next_order();
  Status admit(Order& order);
  void answer(const Order& order, const Result<std::string>& outcome);
  /// To a message that anybody may have sent.
  void reply(const Contact& contact, const std::string& text);

  const Context& context_;
  Outbox& outbox_;
  const Callouts& callouts_;
  PinGuard pins_;
  Inbox inbox_;
  std::vector<ReceiveCall> listeners_;
  /// The first is under way. They are done in turn, so that a GET sees the SET before it.
  std::deque<Order> orders_;
  std::map<std::string, MonoTime> next_hint_;
  /// By contact, of the last 24 hours.
  std::map<std::string, std::deque<MonoTime>> replies_;
};

}  // namespace polygate::sms
