#pragma once

#include "allowance.h"
#include "polygate/v1/sms_records.pb.h"

namespace polygate::sms {

struct Letter {
  std::string origin;
  /// A number, or a contact's name.
  std::string recipient;
  std::string text;
  Urgency urgency = Urgency::ordinary;
};

/// Messages on their way out, and the latest that have gone. It hands the modem one at a time.
class Outbox : public Pinned {
 public:
  struct Listeners {
    /// complete() must follow, in a later task.
    std::function<void(const Submission&)> transmit;
    /// After each attempt, report, expiry and withdrawal.
    std::function<void(const v1::OutgoingSms&)> on_progress;
    std::function<void(std::size_t waiting, std::size_t parts_in_a_day)> on_counts;
  };

  Outbox(const Context& context, Listeners listeners);

  /// The message is on disk after the store's next sync.
  Result<v1::OutgoingSms> add(const Letter& letter);
  /// For the gateway's own messages: it shortens the text to fit, and a refusal raises an alarm.
  /// Returns the id, or 0.
  std::uint64_t post(Letter letter);
  /// Of those that wait. One that the modem has is not tried again, and does not count.
  std::size_t withdraw(const std::function<bool(const v1::OutgoingSms&)>& chosen);
  const v1::OutgoingSms* find(std::uint64_t id) const;
  std::vector<v1::OutgoingSms> list() const;

  void set_covered(bool covered);
  bool is_covered() const { return covered_; }
  void complete(const Attempt& attempt);
  void take_report(const DeliveryReport& report);

 private:
  struct Entry {
    v1::SmsOutboxRecord record;
    MonoTime expires;
    MonoTime next_try = MonoTime::min();
    /// It was withdrawn while the modem had it.
    bool is_unwanted = false;

    const v1::OutgoingSms& message() const { return record.message(); }
    v1::OutgoingSms& message() { return *record.mutable_message(); }
    Urgency urgency() const { return static_cast<Urgency>(record.urgency()); }
    bool waits() const { return message().state() == v1::OutgoingSms::STATE_WAITING; }
  };

  Status check(const Letter& letter) const;
  std::size_t most_parts(Urgency urgency) const;
  MonoTime free_by_cap(const Entry& entry) const;
  std::string hindrance(const Entry& entry) const;

  void review();
  MonoTime expire();
  MonoTime dispatch();
  void transmit(Entry& entry);
  void announce(const v1::OutgoingSms& message);
  void retry_or_fail(Entry& entry, const Attempt& attempt);
  void give_up(Entry& entry, v1::OutgoingSms::State state, const std::string& reason);
  void note_progress(Entry& entry);
  void save(Entry& entry);
  void forget_oldest();

  const Context& context_;
  const Limits& limits_;
  Listeners listeners_;
  Allowance allowance_;
  Condition capped_;
  std::unique_ptr<Timer> timer_;
  std::map<std::uint64_t, Entry> entries_;
  std::uint64_t last_id_ = 0;
  /// The one that the modem has, or 0.
  std::uint64_t in_flight_ = 0;
  bool covered_ = false;
  MonoTime next_refusal_alarm_ = MonoTime::min();
};

}  // namespace polygate::sms
