#pragma once

#include "link.h"
#include "mailbox.h"
#include "sim_pin.h"

namespace polygate::sms {

/// The modem's thread: it opens the modem, again and again if need be, and keeps it at work.
class Driver : public Pinned {
 public:
  /// They run on the logic thread.
  struct Listeners {
    std::function<void(const Coverage&)> on_coverage;
    std::function<void()> on_offline;
    std::function<void(const std::vector<Arrival>&, const Store::Done&)> on_arrivals;
    std::function<void(const Attempt&)> on_attempt;
  };

  Driver(const Context& context, const Settings& settings, Listeners listeners);

  void start();
  void stop() { thread_ = {}; }
  /// On the logic thread. One attempt follows, in a later task.
  void send(Submission submission);
  SimPin& sim_pin() { return sim_pin_; }

 private:
  class Session;

  Status run_session(const std::stop_token& stop);
  void post_attempt(Attempt attempt);

  const Context& context_;
  Listeners listeners_;
  field::Link link_;
  SimPin sim_pin_;
  Condition deaf_;
  field::Mailbox<Submission> mailbox_;
  std::jthread thread_;
};

}  // namespace polygate::sms
