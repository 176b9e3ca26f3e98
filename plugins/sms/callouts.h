#pragma once

#include "alarm_digest.h"
#include "outbox.h"

namespace polygate::sms {

/// Tells people of alarms until somebody acknowledges them. The alarms that a list gathers make one
/// call, which has a number and goes from one person to the next.
///
/// The list of alarms is the truth, and events only say when to read it. So neither a lost event
/// nor a restart can leave an alarm without a call.
class Callouts : public Pinned {
 public:
  Callouts(const Context& context, Outbox& outbox);

  void note_alarm(const std::string& id, std::string_view state, std::string_view priority);
  void note_lost_events() { review_by(context_.now()); }
  void note_progress(const v1::OutgoingSms& message);

  /// The ids of the alarms that are still open in that call; nothing if there never was one.
  std::optional<std::vector<std::string>> alarms_of(std::uint64_t number) const;
  /// The same, of all calls that have gone out to this contact.
  std::vector<std::string> alarms_told_to(const std::string& contact) const;

 private:
  struct Call {
    v1::SmsCallRecord record;
    const CallList* list = nullptr;
    /// Of the next step. It is far off until the modem has tried the latest message.
    MonoTime due = MonoTime::max();
  };
  /// Where a list stands with alarms that are in no call yet.
  struct Gathering {
    MonoTime until = MonoTime::max();
    MonoTime spaced_until = MonoTime::min();
  };
  using Open = std::map<std::string, v1::Alarm>;

  const CallList* list_for(std::string_view id, std::string_view priority) const;
  void review_by(MonoTime time);
  void review();
  void reconcile(const Alarms& alarms);
  void advance(Call& call, const Open& open);
  void open_call(const CallList& list, const Open& fresh);
  void tell_next(Call& call, const Open& open);
  void start_clock(Call& call, const v1::OutgoingSms* message);
  void save(Call& call);
  void close_empty_calls();

  const Context& context_;
  Outbox& outbox_;
  std::map<std::uint64_t, Call> calls_;
  std::map<const CallList*, Gathering> gatherings_;
  std::uint64_t last_number_ = 0;
  std::unique_ptr<Timer> timer_;
  MonoTime next_review_ = MonoTime::max();
  bool running_ = false;
};

}  // namespace polygate::sms
