#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <set>

#include "config.h"
#include "naming.h"
#include "polygate/alarm_keeper.h"
#include "polygate/plugin.h"

namespace polygate::alarms {

/// What a user does to an alarm.
struct Order {
  Action action = Action::acknowledge;
  std::string user;
  std::string comment;
  /// Of a shelving.
  Duration length{};
  /// The count that the user saw.
  std::optional<std::uint64_t> count;
};

/// All alarms, whoever raises them. Each change is published as an event, which makes the journal.
/// Any thread may use it.
class AlarmList final : public AlarmKeeper {
 public:
  using Alarms = std::map<std::string, Alarm, std::less<>>;
  struct Changes {
    /// Their latest forms. One that is not is_listed() has left the list.
    Alarms alarms;
    /// Of those that are not hidden.
    std::int64_t active = 0;
    std::int64_t unacknowledged = 0;
    MonoTime next_deadline = MonoTime::max();
  };

  /// Takes up the saved alarms. `on_change` is called when take_changes() has something new; it
  /// must not block or use the list.
  AlarmList(Host& host, const Config& config, std::function<void()> on_change);

  std::optional<Report> raise(std::string_view source, Report report) override;
  void clear(std::string_view source, std::string_view name) override;
  void doubt(std::string_view source, std::string_view name, Duration patience) override;

  /// Puts a rule's alarm on the list, unless it is there.
  void declare(const Rule& rule, const std::string& tag);
  /// A rule's finding: raise, clear, suppress or unsuppress. `value` is the tag's, for the journal.
  void judge(const std::string& id, Action action, const std::optional<Value>& value = {});
  /// Takes a rule's alarm off the list.
  void retire(const std::string& id);

  Result<Alarm> carry_out(const std::string& id, const Order& order);
  /// Acknowledges those that match and need it, and returns how many.
  std::size_t acknowledge_all(const std::string& pattern, const Order& order);
  /// Ends the shelvings and the doubts whose time has come.
  void expire();
  /// Counts the shelved alarms as changed, so that they are saved by the clock as it is now.
  void touch_shelved();

  /// Normal for an alarm that is not on the list.
  AlarmStatus status_of(const std::string& id) const;
  struct Summary {
    std::map<State, std::uint32_t> counts;
    std::vector<Alarm> most_urgent;
  };
  /// Of the hidden ones, or else of the others that are not normal.
  Summary summarize(std::size_t limit, bool hidden) const;
  /// In order of id.
  std::vector<Alarm> list(const std::string& after, std::size_t limit, bool with_normal) const;
  Changes take_changes();

 private:
  class Edit;

  void load();
  static Report add_line(Edit& edit, Alarm alarm, Report line);
  std::string id_of(std::string_view source, const Naming& naming) const;
  /// A source's active alarm of this name, or all of them if `name` is empty.
  std::vector<Alarm> active_of(std::string_view source, std::string_view name) const;
  /// May be true although there is none.
  bool has_alarm_of(std::string_view source) const;
  Error unknown(const std::string& id) const;

  Host& host_;
  const Config& config_;
  std::function<void()> on_change_;

  mutable std::mutex mutex_;
  Alarms alarms_;
  Alarms changed_;
  /// For each source, the id of the alarm that a continuation line belongs to.
  std::map<std::string, std::string> last_raised_;
  std::set<std::pair<MonoTime, std::string>> deadlines_;
  std::int64_t active_ = 0;
  std::int64_t unacknowledged_ = 0;
};

}  // namespace polygate::alarms
