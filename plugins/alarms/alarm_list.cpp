#include "alarm_list.h"

#include <fmt/core.h>

#include <algorithm>

#include "journal.h"
#include "naming.h"
#include "polygate/text.h"

namespace polygate::alarms {
namespace {

// After a restart, how long a source has to raise its active alarms again.
constexpr Duration patience_at_start = std::chrono::minutes(1);
// A program that puts a counter into its alarms' text must not fill the list.
constexpr std::size_t most_per_source = 100;

Status check_order(const Alarm& alarm, const Order& order) {
  if (order.count && *order.count != alarm.count) {
    return failure(ErrorCode::failed_precondition,
                   fmt::format("the alarm {} has been raised again", in_quotes(alarm.id)));
  }
  if (auto status = alarm.status; status.apply(order.action)) return {};
  return failure(ErrorCode::failed_precondition,
                 fmt::format("nothing was done, because the alarm {} is {}", in_quotes(alarm.id),
                             name_of(alarm.status.state())));
}

}  // namespace

/// Holds the lock while alarms are changed. Their events are published once it has let go, since
/// the bus may call the list in turn.
class AlarmList::Edit : public Pinned {
 public:
  explicit Edit(AlarmList& list) : list_(list), lock_(list.mutex_) {}
  ~Edit() override {
    lock_.unlock();
    for (const auto& [source, report] : events_) list_.host_.bus().publish(source, report);
  }

  /// Puts this form of an alarm on the list, or takes it off.
  void store(const Alarm& alarm) {
    if (const auto old = list_.alarms_.extract(alarm.id)) count(old.mapped(), -1);
    if (alarm.is_listed()) count(list_.alarms_[alarm.id] = alarm, 1);
    if (list_.changed_.empty()) list_.on_change_();
    list_.changed_[alarm.id] = alarm;
  }

  void tell(const Alarm& alarm, Report report) {
    events_.emplace_back(alarm.source, std::move(report));
  }

  /// Does nothing if the action does not fit.
  void apply(Alarm& alarm, Action action, const Order* order = nullptr,
             const std::optional<Value>& value = {}) {
    const auto before = alarm.status.state();
    if (!alarm.status.apply(action)) return;
    if (action == Action::clear) alarm.doubted_until.reset();
    if (order) sign(alarm, *order);
    const bool comes_into_view =
        alarm.status.state() == State::unacknowledged && before != State::unacknowledged;
    if (comes_into_view || action == Action::raise) note_raise(alarm);
    const auto with_value = [&](Report report) {
      if (value) report.fields.push_back({"value", *value});
      return report;
    };
    if (!comes_into_view || action != Action::raise)
      tell(alarm, with_value(transition(alarm, action, order != nullptr)));
    if (comes_into_view) tell(alarm, with_value(announcement(alarm)));
    store(alarm);
  }

  void note_raise(Alarm& alarm) const {
    ++alarm.count;
    alarm.raised = list_.host_.clock().wall();
    if (alarm.status.is_hidden()) return;
    alarm.user.clear();
    alarm.comment.clear();
  }

  void count(const Alarm& alarm, int sign) {
    if (alarm.status.active && !alarm.status.is_hidden()) list_.active_ += sign;
    if (alarm.status.needs_acknowledging) list_.unacknowledged_ += sign;
    if (alarm.deadline() == MonoTime::max()) return;
    if (sign > 0) list_.deadlines_.emplace(alarm.deadline(), alarm.id);
    if (sign < 0) list_.deadlines_.erase({alarm.deadline(), alarm.id});
  }

 private:
  void sign(Alarm& alarm, const Order& order) const {
    alarm.user = order.user;
    alarm.comment = order.comment;
    if (order.action != Action::shelve) return;
    alarm.shelved_for = order.length;
    alarm.shelved_until = list_.host_.clock().monotonic() + order.length;
  }

  AlarmList& list_;
  std::unique_lock<std::mutex> lock_;
  std::vector<std::pair<std::string, Report>> events_;
};

AlarmList::AlarmList(Host& host, const Config& config, std::function<void()> on_change)
    : host_(host), config_(config), on_change_(std::move(on_change)) {
  load();
}

void AlarmList::load() {
  Edit edit(*this);
  for (const auto& [id, bytes] : host_.saved_records()) {
    auto alarm = from_record(bytes, host_.clock());
    if (!alarm) {
      host_.at_stage(Stage::loaded, [&host = host_, id = id] {
        host.report(
            alarm_report(fmt::format("the saved state of {} cannot be read", in_quotes(id))));
        host.save_record(id, std::nullopt);
      });
      continue;
    }
    if (!alarm->is_of_a_rule()) {
      alarm->priority = config_.priority_of(id);
      if (alarm->status.active && !host_.joins_late())
        alarm->doubted_until = host_.clock().monotonic() + patience_at_start;
    }
    edit.count(alarms_[alarm->id] = *alarm, 1);
  }
}

std::string AlarmList::id_of(std::string_view source, const Naming& naming) const {
  const auto prefix = fmt::format("{}/", source);
  auto id = prefix + naming.name;
  if (naming.is_given || alarms_.contains(id)) return id;
  auto entry = alarms_.lower_bound(prefix);
  for (std::size_t count = 0; count < most_per_source; ++count, ++entry) {
    if (entry == alarms_.end() || !entry->first.starts_with(prefix)) return id;
  }
  return prefix + "more";
}

Report AlarmList::add_line(Edit& edit, Alarm alarm, Report line) {
  alarm.text = listed_text(alarm.text + " - " + line.text);
  edit.store(alarm);
  if (alarm.status.is_hidden()) return transition(alarm, "goes on: " + line.text);
  return marked(std::move(line), alarm);
}

std::optional<Report> AlarmList::raise(std::string_view source, Report report) {
  const Naming naming(report);
  if (naming.is_marked) return report;
  Edit edit(*this);
  if (naming.continues) {
    const auto last = alarms_.find(last_raised_[std::string(source)]);
    if (last != alarms_.end()) return add_line(edit, last->second, std::move(report));
  }
  const auto id = last_raised_[std::string(source)] = id_of(source, naming);
  const auto known = alarms_.find(id);
  auto alarm =
      known != alarms_.end()
          ? known->second
          : Alarm{.id = id, .source = std::string(source), .priority = config_.priority_of(id)};
  const auto old_text = std::exchange(alarm.text, listed_text(report.text));
  alarm.doubted_until.reset();

  const bool is_new = alarm.status.apply(Action::raise);
  if (is_new) edit.note_raise(alarm);
  if (!naming.lasts) std::ignore = alarm.status.apply(Action::clear);
  edit.store(alarm);
  if (is_new && !alarm.status.is_hidden()) return marked(std::move(report), alarm);
  if (is_new) return transition(alarm, Action::raise, false);
  if (alarm.text == old_text) return std::nullopt;
  return transition(alarm, "is still active: " + alarm.text);
}

std::vector<Alarm> AlarmList::active_of(std::string_view source, std::string_view name) const {
  std::vector<Alarm> found;
  // The usual case, which must not allocate in a scan.
  if (!has_alarm_of(source)) return found;
  const auto prefix = fmt::format("{}/{}", source, name);
  for (auto entry = alarms_.lower_bound(prefix);
       entry != alarms_.end() && entry->first.starts_with(prefix); ++entry) {
    const auto& [id, alarm] = *entry;
    if (alarm.status.active && !alarm.is_of_a_rule() && (name.empty() || id == prefix))
      found.push_back(alarm);
  }
  return found;
}

bool AlarmList::has_alarm_of(std::string_view source) const {
  const auto next = alarms_.upper_bound(source);
  return next != alarms_.end() && next->first.starts_with(source);
}

void AlarmList::clear(std::string_view source, std::string_view name) {
  Edit edit(*this);
  for (auto& alarm : active_of(source, name)) edit.apply(alarm, Action::clear);
}

void AlarmList::doubt(std::string_view source, std::string_view name, Duration patience) {
  Edit edit(*this);
  const auto until = host_.clock().monotonic() + patience;
  for (auto& alarm : active_of(source, name)) {
    alarm.doubted_until = std::max(alarm.doubted_until.value_or(until), until);
    edit.store(alarm);
  }
}

void AlarmList::declare(const Rule& rule, const std::string& tag) {
  Edit edit(*this);
  const Alarm fresh{.id = rule.id_for(tag),
                    .source = std::string(own_source),
                    .tag = tag,
                    .condition = rule.condition(),
                    .text = listed_text(rule.text_for(tag)),
                    .priority = rule.priority};
  auto& alarm = alarms_.try_emplace(fresh.id, fresh).first->second;
  if (alarm.tag == tag && alarm.condition == fresh.condition) {
    alarm.text = fresh.text;
    alarm.priority = fresh.priority;
    return;
  }
  // What was acknowledged or hidden was another matter.
  if (alarm.status.state() != State::normal)
    edit.tell(fresh, transition(fresh, "starts afresh, as its rule has changed"));
  edit.store(fresh);
}

void AlarmList::judge(const std::string& id, Action action, const std::optional<Value>& value) {
  Edit edit(*this);
  auto alarm = alarms_.at(id);
  edit.apply(alarm, action, nullptr, value);
}

void AlarmList::retire(const std::string& id) {
  Edit edit(*this);
  const auto found = alarms_.find(id);
  if (found == alarms_.end()) return;
  auto alarm = found->second;
  const bool was_normal = alarm.status.state() == State::normal;
  alarm.status = {};
  alarm.tag.clear();
  if (!was_normal)
    edit.tell(alarm, transition(alarm, "was removed, as its rule or its tag is gone"));
  edit.store(alarm);
}

Error AlarmList::unknown(const std::string& id) const {
  constexpr int neighbours = 50;
  auto entry = alarms_.lower_bound(id);
  for (int step = 0; step < neighbours && entry != alarms_.begin(); ++step) --entry;
  std::vector<std::string_view> ids;
  for (int step = 0; step < 2 * neighbours && entry != alarms_.end(); ++step, ++entry)
    ids.emplace_back(entry->first);
  return {ErrorCode::not_found,
          fmt::format("the list has no alarm {}{}", in_quotes(id), suggestion(id, ids))};
}

Result<Alarm> AlarmList::carry_out(const std::string& id, const Order& order) {
  Edit edit(*this);
  const auto found = alarms_.find(id);
  if (found == alarms_.end()) return failure(unknown(id));
  auto alarm = found->second;
  if (const auto fits = check_order(alarm, order); !fits) return failure(fits.error());
  edit.apply(alarm, order.action, &order);
  return alarm;
}

std::size_t AlarmList::acknowledge_all(const std::string& pattern, const Order& order) {
  Edit edit(*this);
  std::vector<Alarm> wanted;
  for (const auto& [id, alarm] : alarms_) {
    if (alarm.status.needs_acknowledging && matches(pattern, id)) wanted.push_back(alarm);
  }
  for (auto& alarm : wanted) edit.apply(alarm, Action::acknowledge, &order);
  return wanted.size();
}

void AlarmList::expire() {
  Edit edit(*this);
  const auto now = host_.clock().monotonic();
  while (!deadlines_.empty() && deadlines_.begin()->first <= now) {
    auto alarm = alarms_.at(deadlines_.begin()->second);
    const bool is_doubt = alarm.doubted_until.value_or(MonoTime::max()) <= now;
    edit.apply(alarm, is_doubt ? Action::clear : Action::unshelve);
  }
}

void AlarmList::touch_shelved() {
  Edit edit(*this);
  for (const auto& [time, id] : std::set(deadlines_)) {
    if (const auto alarm = alarms_.at(id); alarm.status.shelved) edit.store(alarm);
  }
}

AlarmStatus AlarmList::status_of(const std::string& id) const {
  const std::lock_guard lock(mutex_);
  const auto found = alarms_.find(id);
  return found == alarms_.end() ? AlarmStatus() : found->second.status;
}

std::vector<Alarm> AlarmList::list(const std::string& after, std::size_t limit,
                                   bool with_normal) const {
  const std::lock_guard lock(mutex_);
  std::vector<Alarm> found;
  for (auto entry = alarms_.upper_bound(after); entry != alarms_.end() && found.size() < limit;
       ++entry) {
    if (with_normal || entry->second.status.state() != State::normal)
      found.push_back(entry->second);
  }
  return found;
}

AlarmList::Summary AlarmList::summarize(std::size_t limit, bool hidden) const {
  const std::lock_guard lock(mutex_);
  Summary summary;
  std::vector<const Alarm*> chosen;
  for (const auto& entry : alarms_) {
    const auto& status = entry.second.status;
    ++summary.counts[status.state()];
    if (status.state() != State::normal && status.is_hidden() == hidden)
      chosen.push_back(&entry.second);
  }
  const auto end = chosen.begin() + static_cast<std::ptrdiff_t>(std::min(limit, chosen.size()));
  std::partial_sort(chosen.begin(), end, chosen.end(), [](const Alarm* left, const Alarm* right) {
    return std::tuple(left->status.state(), right->priority, right->raised, left) <
           std::tuple(right->status.state(), left->priority, left->raised, right);
  });
  std::for_each(chosen.begin(), end,
                [&](const Alarm* one) { summary.most_urgent.push_back(*one); });
  return summary;
}

AlarmList::Changes AlarmList::take_changes() {
  const std::lock_guard lock(mutex_);
  return {std::exchange(changed_, {}), active_, unacknowledged_,
          deadlines_.empty() ? MonoTime::max() : deadlines_.begin()->first};
}

}  // namespace polygate::alarms
