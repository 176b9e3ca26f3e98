#include "outbox.h"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

#include "polygate/messages.h"
#include "polygate/text.h"

namespace polygate::sms {
namespace {

using namespace std::chrono_literals;
using Message = v1::OutgoingSms;

constexpr const char* prefix = "out/";
// Each urgency has its own room, so that programs cannot crowd out a call-out, nor one program
// the others.
constexpr std::size_t room_per_urgency = 500;
constexpr std::size_t room_per_origin = 100;
constexpr std::size_t kept = 200;
constexpr Duration longest_retry_delay = 15min;

std::string addressee(const Message& message) {
  return message.contact().empty() ? message.recipient() : message.contact();
}

}  // namespace

Outbox::Outbox(const Context& context, Listeners listeners)
    : context_(context),
      limits_(context.config.limits),
      listeners_(std::move(listeners)),
      allowance_(context),
      capped_(context.host, "cap"),
      timer_(context.host.logic().make_timer([this] { review(); })) {
  for (auto& [key, record] : context.store.take<v1::SmsOutboxRecord>(prefix)) {
    last_id_ = record.message().id();
    const auto expires = context.store.from_saved(record.expires(), limits_.expiry);
    entries_[last_id_] = {std::move(record), expires};
  }
  context.store.after_clock_step([this] {
    for (auto& [id, entry] : entries_) {
      if (entry.waits()) save(entry);
    }
  });
  timer_->set(context.now());
}

std::size_t Outbox::most_parts(Urgency urgency) const {
  return std::min(limits_.max_parts, allowance_.cap(urgency));
}

Status Outbox::check(const Letter& letter) const {
  const auto& text = letter.text;
  if (text.empty()) return invalid("it has no text");
  if (!is_utf8(text) || text.find('\0') != std::string::npos)
    return invalid("its text must be UTF-8, without the character NUL");
  if (const auto most = most_parts(letter.urgency); shortened(text, most) != text)
    return invalid(fmt::format("its text is longer than the limit of {}", count_of(most, "part")));

  std::size_t alike = 0;
  std::size_t own = 0;
  for (const auto& [id, entry] : entries_) {
    if (!entry.waits() || entry.urgency() != letter.urgency) continue;
    ++alike;
    own += entry.message().origin() == letter.origin ? 1 : 0;
  }
  if (own >= room_per_origin && letter.urgency < Urgency::callout) {
    return failure(ErrorCode::resource_exhausted,
                   fmt::format("{} messages from {} are waiting", own, in_quotes(letter.origin)));
  }
  if (alike < room_per_urgency) return {};
  return failure(ErrorCode::resource_exhausted, fmt::format("{} messages are waiting", alike));
}

Result<Message> Outbox::add(const Letter& letter) {
  const auto& book = context_.config.book;
  const auto number = book.resolve(letter.recipient);
  if (!number) return failure(number.error());
  if (const auto fits = check(letter); !fits) return failure(fits.error());

  auto& entry = entries_[++last_id_];
  entry.expires = context_.now() + limits_.expiry;
  entry.record.set_urgency(static_cast<unsigned>(letter.urgency));
  auto& message = entry.message();
  message.set_id(last_id_);
  *message.mutable_queued() = to_message(context_.host.clock().wall());
  message.set_origin(letter.origin);
  message.set_recipient(*number);
  if (const auto* contact = book.with_number(*number)) message.set_contact(contact->name);
  message.set_text(letter.text);
  message.set_parts(count_parts(letter.text));
  message.set_state(Message::STATE_WAITING);
  save(entry);
  context_.store.sync();
  timer_->set(context_.now());
  return message;
}

std::uint64_t Outbox::post(Letter letter) {
  letter.text = shortened(letter.text, most_parts(letter.urgency));
  std::ranges::replace(letter.text, '\0', ' ');
  const auto added = add(letter);
  if (added) return added->id();
  if (context_.now() >= next_refusal_alarm_) {
    next_refusal_alarm_ = context_.now() + 1min;
    context_.host.report(alarm_report(std::string(unsent_alarm),
                                      fmt::format("messages to {} are being dropped: {}",
                                                  letter.recipient, added.error().message)));
  }
  return 0;
}

std::size_t Outbox::withdraw(const std::function<bool(const Message&)>& chosen) {
  std::size_t count = 0;
  for (auto& [id, entry] : entries_) {
    if (!entry.waits() || !chosen(entry.message())) continue;
    entry.is_unwanted = true;
    if (id == in_flight_) continue;
    entry.message().set_state(Message::STATE_WITHDRAWN);
    note_progress(entry);
    ++count;
  }
  return count;
}

const Message* Outbox::find(std::uint64_t id) const {
  const auto found = entries_.find(id);
  return found == entries_.end() ? nullptr : &found->second.message();
}

std::vector<Message> Outbox::list() const {
  std::vector<Message> messages;
  for (const auto& [id, entry] : entries_) {
    auto& message = messages.emplace_back(entry.message());
    if (auto reason = entry.waits() ? hindrance(entry) : ""; !reason.empty())
      message.set_detail(std::move(reason));
  }
  return messages;
}

MonoTime Outbox::free_by_cap(const Entry& entry) const {
  return allowance_.free_by_cap(entry.message().parts() - entry.record.parts_sent(),
                                entry.urgency());
}

std::string Outbox::hindrance(const Entry& entry) const {
  if (entry.message().id() == in_flight_) return "the modem is sending it";
  if (!covered_) return "there is no modem, or no network";
  if (free_by_cap(entry) > context_.now()) return "the daily cap is reached";
  return allowance_.free_by_rate() > context_.now() ? "the rate limit is reached" : "";
}

void Outbox::set_covered(bool covered) {
  if (std::exchange(covered_, covered) != covered) timer_->set(context_.now());
}

void Outbox::review() {
  const auto next_expiry = expire();
  const auto next_chance = in_flight_ == 0 && covered_ ? dispatch() : MonoTime::max();
  forget_oldest();
  const auto waiting = std::ranges::count_if(entries_, [](auto& e) { return e.second.waits(); });
  listeners_.on_counts(waiting, allowance_.used());
  if (waiting == 0) capped_.clear();
  const auto next = std::min({next_expiry, next_chance, allowance_.next_release()});
  next == MonoTime::max() ? timer_->cancel() : timer_->set(next);
}

MonoTime Outbox::expire() {
  auto next = MonoTime::max();
  for (auto& [id, entry] : entries_) {
    if (!entry.waits() || id == in_flight_) continue;
    if (entry.expires > context_.now()) {
      next = std::min(next, entry.expires);
      continue;
    }
    const auto reason = hindrance(entry);
    give_up(entry, Message::STATE_EXPIRED,
            "it has expired; " + (reason.empty() ? entry.message().detail() : reason));
  }
  return next;
}

// Returns when one that is held back may go.
MonoTime Outbox::dispatch() {
  const auto now = context_.now();
  const auto free_by_rate = allowance_.free_by_rate();
  auto next = MonoTime::max();
  using enum Urgency;
  for (const auto urgency : {emergency, callout, confirmation, reply, ordinary}) {
    // "Pump off" must not overtake a "pump on" that is being retried. But a call must be tried
    // at once, or it would never go on to the next person.
    std::set<std::string_view> held_recipients;
    for (auto& [id, entry] : entries_) {
      if (!entry.waits() || entry.urgency() != urgency ||
          (urgency < callout && !held_recipients.insert(entry.message().recipient()).second))
        continue;
      const auto under_cap = free_by_cap(entry);
      if (under_cap > now) {
        capped_.raise(fmt::format("messages wait: {} have been sent in 24 hours",
                                  count_of(allowance_.used(), "part")));
      }
      const auto free = std::max({entry.next_try, free_by_rate, under_cap});
      next = std::min(next, free);
      if (free > now) continue;
      transmit(entry);
      return MonoTime::max();
    }
  }
  return next;
}

void Outbox::transmit(Entry& entry) {
  const auto& message = entry.message();
  in_flight_ = message.id();
  allowance_.charge(message.parts() - entry.record.parts_sent());
  const Submission submission{message.recipient(),
                              message.text(),
                              static_cast<std::uint8_t>(message.id()),
                              entry.record.parts_sent(),
                              entry.expires - context_.now(),
                              context_.config.delivery_reports};
  // So that not even a gateway that restarts over and over gets past the cap. With a disk that has
  // failed, the message matters more.
  context_.store.sync([this, submission](const Status&) { listeners_.transmit(submission); });
}

void Outbox::complete(const Attempt& attempt) {
  auto& entry = entries_.at(std::exchange(in_flight_, 0));
  auto& message = entry.message();
  allowance_.settle(attempt.parts_spent);
  message.set_attempts(message.attempts() + (attempt.counts ? 1 : 0));
  entry.record.set_parts_sent(std::max<std::size_t>(attempt.parts_sent, entry.record.parts_sent()));
  if (context_.config.delivery_reports)
    entry.record.mutable_unreported()->Add(attempt.references.begin(), attempt.references.end());
  if (!attempt.status) return retry_or_fail(entry, attempt);
  message.set_state(Message::STATE_SENT);
  message.clear_detail();
  announce(message);
  note_progress(entry);
}

void Outbox::announce(const Message& message) {
  context_.host.bus().publish(
      message.origin(), {.kind = EventKind::sms,
                         .text = fmt::format("to {}: {}", message.recipient(), message.text()),
                         .fields = {{"recipient", message.recipient()}, {"text", message.text()}}});
}

void Outbox::retry_or_fail(Entry& entry, const Attempt& attempt) {
  const auto& reason = attempt.status.error().message;
  const std::size_t attempts = entry.message().attempts();
  if (entry.is_unwanted) {
    entry.message().set_state(Message::STATE_WITHDRAWN);
    return note_progress(entry);
  }
  if (attempts > limits_.retries) return give_up(entry, Message::STATE_FAILED, reason);
  auto delay = limits_.retry_delay;
  for (std::size_t count = 1; count < attempts && attempt.counts; ++count)
    delay = std::min(2 * delay, longest_retry_delay);
  entry.next_try = context_.now() + delay;
  entry.message().set_detail(reason);
  note_progress(entry);
}

// A reference has 8 bits, so the newest message that has it is meant.
void Outbox::take_report(const DeliveryReport& report) {
  if (report.is_pending()) return;
  for (auto& [id, entry] : std::views::reverse(entries_)) {
    auto& unreported = *entry.record.mutable_unreported();
    const auto part = std::ranges::find(unreported, report.reference);
    // Networks report the number in a form of their choice.
    const auto& number = entry.message().recipient();
    if (part == unreported.end() || !report.recipient.ends_with(number.substr(number.size() - 3)))
      continue;
    unreported.erase(part);
    const bool is_sent = entry.message().state() == Message::STATE_SENT;
    if (!report.is_delivered() && is_sent) {
      return give_up(entry, Message::STATE_FAILED,
                     fmt::format("the network cannot deliver it (status {})", report.status));
    }
    if (!report.is_delivered()) entry.record.set_parts_sent(0);
    if (is_sent && unreported.empty()) entry.message().set_state(Message::STATE_DELIVERED);
    return note_progress(entry);
  }
}

void Outbox::give_up(Entry& entry, Message::State state, const std::string& reason) {
  auto& message = entry.message();
  message.set_state(state);
  message.set_detail(reason);
  const auto text = fmt::format("the SMS to {} is lost: {}", addressee(message), reason);
  context_.host.report(warning_report(text + "; its text is " + in_quotes(message.text())));
  context_.host.report(alarm_report(std::string(unsent_alarm), text));
  note_progress(entry);
}

void Outbox::note_progress(Entry& entry) {
  save(entry);
  context_.store.sync();
  timer_->set(context_.now());
  listeners_.on_progress(entry.message());
}

void Outbox::save(Entry& entry) {
  *entry.record.mutable_expires() = context_.store.to_saved(entry.expires);
  context_.store.save(prefix + key_part(entry.message().id()), entry.record);
}

void Outbox::forget_oldest() {
  std::size_t gone = std::ranges::count_if(entries_, [](auto& e) { return !e.second.waits(); });
  std::erase_if(entries_, [&](const auto& entry) {
    if (entry.second.waits() || gone <= kept) return false;
    --gone;
    context_.store.erase(prefix + key_part(entry.first));
    return true;
  });
}

}  // namespace polygate::sms
