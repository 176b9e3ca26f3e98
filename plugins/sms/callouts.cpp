#include "callouts.h"

#include <fmt/core.h>

#include <algorithm>

#include "polygate/text.h"

namespace polygate::sms {
namespace {

using namespace std::chrono_literals;
using Message = v1::OutgoingSms;

constexpr const char* prefix = "call/";
constexpr const char* counter_key = "last-call";
constexpr std::size_t parts_of_a_call = 2;

bool is_last_step(const v1::SmsCallRecord& call, const CallList& list) {
  return static_cast<std::size_t>(call.messages_size()) >= list.to.size() * list.rounds;
}

bool holds(const auto& range, const auto& value) {
  return std::ranges::find(range, value) != range.end();
}

}  // namespace

Callouts::Callouts(const Context& context, Outbox& outbox)
    : context_(context),
      outbox_(outbox),
      timer_(context.host.logic().make_timer([this] { review(); })) {
  const auto& lists = context.config.lists;
  last_number_ = std::strtoull(context.store.take_bytes(counter_key)[""].c_str(), nullptr, 10);
  for (auto& [key, record] : context.store.take<v1::SmsCallRecord>(prefix)) {
    auto& call = calls_[record.number()] = {record};
    const auto list = std::ranges::find(lists, record.list(), &CallList::name);
    // If its list has left the site file, its alarms go to whichever takes them now.
    if (list == lists.end()) call.record.clear_alarms();
    if (list != lists.end()) call.list = &*list;
    if (list != lists.end() && record.has_due())
      call.due = context.store.from_saved(record.due(), list->escalate_after);
  }
  context.store.after_clock_step([this] {
    for (auto& [number, call] : calls_) save(call);
  });
  context.host.at_stage(Stage::loaded, [this] { close_empty_calls(); });
  context.host.at_stage(Stage::running, [this] {
    running_ = !context_.config.lists.empty();
    review();
  });
  context.host.at_stage(Stage::stopping, [this] { running_ = false; });
}

const CallList* Callouts::list_for(std::string_view id, std::string_view priority) const {
  for (const auto& list : context_.config.lists) {
    if (list.alarms.passes(id, priority)) return &list;
  }
  return nullptr;
}

void Callouts::note_alarm(const std::string& id, std::string_view state,
                          std::string_view priority) {
  if (state == "unacknowledged" || state == "returned") {
    const auto* list = list_for(id, priority);
    if (list == nullptr) return;
    const auto now = context_.now();
    auto& until = gatherings_[list].until;
    until = std::min(until, now + list->gather);
    // While it is past, the list waits for something else, which will bring the review.
    if (until >= now) review_by(until);
    return;
  }
  // At once: by the next review it may have been raised again, which is news.
  for (auto& [number, call] : calls_) {
    if (call.record.mutable_alarms()->erase(id) > 0) review_by(context_.now() + 1s);
  }
  close_empty_calls();
}

void Callouts::note_progress(const Message& message) {
  for (auto& [number, call] : calls_) {
    auto& record = call.record;
    if (!holds(record.messages(), message.id())) continue;
    const auto state = message.state();
    if ((state == Message::STATE_SENT || state == Message::STATE_DELIVERED) &&
        !holds(record.told(), message.contact()))
      record.add_told(message.contact());
    if (*record.messages().rbegin() == message.id()) start_clock(call, &message);
    save(call);
    review_by(context_.now());
  }
}

// A person's time starts when the modem has tried, or an outage would have the whole list called at
// once when it ends. Within a round, a message that is lost is not waited on.
void Callouts::start_clock(Call& call, const Message* message) {
  const auto state = message ? message->state() : Message::STATE_UNSPECIFIED;
  if (state == Message::STATE_WAITING && message->attempts() == 0) return;
  const bool ends_round = call.record.messages_size() % call.list->to.size() == 0;
  const bool is_lost = state >= Message::STATE_FAILED && !ends_round;
  call.due = std::min(call.due, context_.now() + (is_lost ? 0s : call.list->escalate_after));
}

void Callouts::review_by(MonoTime time) {
  if (time >= next_review_) return;
  next_review_ = time;
  timer_->set(time);
}

void Callouts::review() {
  next_review_ = MonoTime::max();
  if (!running_) return;
  fetch_alarms(context_.host, Caller::inside(std::string(own_source)), [this](const auto& alarms) {
    if (alarms) return reconcile(*alarms);
    context_.host.report(warning_report("alarms cannot be called out: " + alarms.error().message));
    review_by(context_.now() + 1min);
  });
}

void Callouts::reconcile(const Alarms& alarms) {
  Open open;
  for (const auto& alarm : alarms) {
    if (needs_acknowledging(alarm)) open.emplace(alarm.id(), alarm);
  }
  for (auto& [number, call] : calls_) advance(call, open);
  close_empty_calls();

  for (const auto& [number, call] : calls_) {
    for (const auto& entry : call.record.alarms()) open.erase(entry.first);
  }
  std::map<const CallList*, Open> fresh;
  for (const auto& [id, alarm] : open) fresh[list_for(id, priority_of(alarm))].emplace(id, alarm);
  for (const auto& list : context_.config.lists) {
    if (fresh.contains(&list)) {
      open_call(list, fresh[&list]);
    } else {
      gatherings_[&list].until = MonoTime::max();
    }
  }
}

void Callouts::advance(Call& call, const Open& open) {
  auto& record = call.record;
  auto& alarms = *record.mutable_alarms();
  for (auto entry = alarms.begin(); entry != alarms.end();) {
    const auto alarm = open.find(entry->first);
    // Raised again since the last message of its call, it gets a new call.
    const bool stays =
        alarm != open.end() && (!record.finished() || alarm->second.count() == entry->second);

    entry = stays ? std::next(entry) : alarms.erase(entry);
  }
  if (alarms.empty()) return;
  if (call.due == MonoTime::max() && !record.finished() && !record.messages().empty())
    start_clock(call, outbox_.find(*record.messages().rbegin()));
  if (!record.finished() && call.due <= context_.now()) tell_next(call, open);
  if (!record.finished()) review_by(call.due);
  save(call);
}

void Callouts::open_call(const CallList& list, const Open& fresh) {
  auto& gathering = gatherings_[&list];
  const auto now = context_.now();
  gathering.until = std::min(gathering.until, now + list.gather);
  if (const auto free = std::max(gathering.until, gathering.spaced_until); free > now)
    return review_by(free);
  // During an outage, all that is raised after the first message waits to be folded into one more.
  for (const auto& [number, call] : calls_) {
    if (call.list == &list && call.due == MonoTime::max() && !call.record.finished() &&
        !outbox_.is_covered())
      return;
  }
  gathering = {.spaced_until = now + list.spacing};

  auto& call = calls_[++last_number_] = {.list = &list};
  context_.store.save(counter_key, std::to_string(last_number_));
  call.record.set_number(last_number_);
  call.record.set_list(list.name);
  for (const auto& [id, alarm] : fresh) (*call.record.mutable_alarms())[id] = alarm.count();
  tell_next(call, fresh);
  review_by(call.due);
  save(call);
}

void Callouts::tell_next(Call& call, const Open& open) {
  auto& record = call.record;
  call.due = MonoTime::max();
  if (is_last_step(record, *call.list)) {
    record.set_finished(true);
    review_by(context_.now());
    return context_.host.report(
        warning_report(fmt::format("nobody on the list {} has acknowledged call {}",
                                   in_quotes(record.list()), record.number())));
  }
  const auto& config = context_.config;
  const auto& site = context_.host.site();
  const auto& contact =
      *config.book.named(call.list->to[record.messages_size() % call.list->to.size()]);
  Alarms alarms;
  auto urgency = Urgency::callout;
  for (auto& entry : *record.mutable_alarms()) {
    const auto& alarm = alarms.emplace_back(open.at(entry.first));
    entry.second = alarm.count();
    if (alarm.priority() >= v1::ALARM_PRIORITY_HIGH) urgency = Urgency::emergency;
  }
  const auto head = fmt::format("{}: {}", site.name, count_of(alarms.size(), "alarm"));
  const auto foot =
      contact.pin.empty() ? "" : fmt::format("\nReply: <PIN> ACK {}", record.number());
  const auto parts = std::min(parts_of_a_call, config.limits.max_parts);
  const auto id =
      outbox_.post({"call-out", contact.name,
                    digest_of(std::move(alarms), site.timezone, head, foot, parts), urgency});
  record.add_messages(id);
  start_clock(call, outbox_.find(id));
}

void Callouts::save(Call& call) {
  call.record.clear_due();
  if (call.due != MonoTime::max()) *call.record.mutable_due() = context_.store.to_saved(call.due);
  context_.store.save(prefix + key_part(call.record.number()), call.record);
}

void Callouts::close_empty_calls() {
  std::set<std::uint64_t> needless;
  std::erase_if(calls_, [&](const auto& entry) {
    const auto& record = entry.second.record;
    if (!record.alarms().empty()) return false;
    needless.insert(record.messages().begin(), record.messages().end());
    context_.store.erase(prefix + key_part(entry.first));
    return true;
  });
  if (needless.empty()) return;
  outbox_.withdraw([&](const Message& message) { return needless.contains(message.id()); });
}

std::optional<std::vector<std::string>> Callouts::alarms_of(std::uint64_t number) const {
  if (number == 0 || number > last_number_) return std::nullopt;
  std::vector<std::string> ids;
  if (const auto call = calls_.find(number); call != calls_.end()) {
    for (const auto& entry : call->second.record.alarms()) ids.push_back(entry.first);
  }
  std::ranges::sort(ids);
  return ids;
}

std::vector<std::string> Callouts::alarms_told_to(const std::string& contact) const {
  std::vector<std::string> ids;
  for (const auto& [number, call] : calls_) {
    if (!holds(call.record.told(), contact)) continue;
    for (const auto& entry : call.record.alarms()) ids.push_back(entry.first);
  }
  std::ranges::sort(ids);
  return ids;
}

}  // namespace polygate::sms
