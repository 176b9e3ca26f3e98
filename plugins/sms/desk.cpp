#include "desk.h"

#include <fmt/core.h>

#include "polygate/text.h"

namespace polygate::sms {
namespace {

using Message = v1::IncomingSms;

constexpr std::size_t most_listeners = 4096;
// A phone that answers by itself must not keep the gateway answering.
constexpr Duration hint_interval = std::chrono::minutes(10);

}  // namespace

Desk::Desk(const Context& context, Outbox& outbox, const Callouts& callouts)
    : context_(context),
      outbox_(outbox),
      callouts_(callouts),
      pins_(context),
      inbox_(context, {[this](const Received& received) { take(received); },
                       [&outbox](const DeliveryReport& report) { outbox.take_report(report); },
                       [this](const Contact& contact, const std::string& text) {
                         if (!contact.role) return;
                         reply(contact, "A restart has interrupted " + in_quotes(text) +
                                            ". Check whether it was carried out.");
                       }}) {}

void Desk::add_listener(const ReceiveCall& call) {
  std::erase_if(listeners_, [](const ReceiveCall& listener) { return listener.cancelled(); });
  if (listeners_.size() < most_listeners) return listeners_.push_back(call);
  call.finish(failure(ErrorCode::resource_exhausted,
                      fmt::format("the limit of {} streams is reached", most_listeners)));
}

void Desk::take(const Received& received) {
  const auto skip = [&](const std::string& reason) {
    inbox_.conclude(received.id, Message::STATE_SKIPPED, reason);
  };
  const auto* const contact = received.contact;
  if (contact == nullptr && !context_.config.programs_hear_anyone)
    return skip("the sender is not in the phone book");

  const bool may_command = contact != nullptr && contact->role.has_value();
  if (auto command = may_command ? parse_command(received.message.text) : std::nullopt) {
    orders_.push_back({received, std::move(*command)});
    if (orders_.size() == 1) run_next_order();
    return;
  }
  if (const auto fresh = check_age(received.message); !fresh) return skip(fresh.error().message);
  const bool is_mistyped = may_command && starts_like_a_pin(received.message.text);
  if (!is_mistyped && pass_to_programs(received.message))
    return inbox_.conclude(received.id, Message::STATE_PASSED_TO_PROGRAMS, "");

  skip(may_command ? "it is no command, and is not for any program"
                   : "the sender has no role, and no program reads SMS");
  if (!may_command) return;
  auto& next_hint = next_hint_.try_emplace(contact->name, MonoTime::min()).first->second;
  if (context_.now() < next_hint) return;
  next_hint = context_.now() + hint_interval;
  reply(*contact, "That is no command. Send HELP for a list.");
}

// The network keeps a message for days while the gateway is out of reach, and what was right to do
// then may be wrong now.
Status Desk::check_age(const WholeMessage& message) const {
  const auto now = context_.host.clock().wall();
  const auto age = now - message.sent.value_or(now);
  if (age <= context_.config.max_age) return {};
  return failure(ErrorCode::deadline_exceeded,
                 fmt::format("it was sent {} ago, by the gateway's clock",
                             format_duration(std::chrono::floor<std::chrono::minutes>(age))));
}

bool Desk::pass_to_programs(const WholeMessage& message) {
  std::erase_if(listeners_, [](const ReceiveCall& listener) {
    if (listener.congested())
      listener.finish(failure(ErrorCode::resource_exhausted, "the reader has fallen behind"));
    return listener.cancelled() || listener.congested();
  });
  v1::ReceiveSmsResponse response;
  response.set_sender(message.sender);
  response.set_text(message.text);
  for (const auto& listener : listeners_) listener.send(response);
  return !listeners_.empty();
}

void Desk::run_next_order() {
  const auto done = [this](const Result<std::string>& outcome) {
    answer(orders_.front(), outcome);
    context_.host.logic().post([this] {
      orders_.pop_front();
      if (!orders_.empty()) run_next_order();
    });
  };
  auto& order = orders_.front();
  if (const auto admitted = admit(order); !admitted) return done(failure(admitted.error()));
  carry_out(context_, callouts_, *order.received.contact, order.command, done);
}

Status Desk::admit(Order& order) {
  if (!order.command.changes_something()) return {};
  if (auto fresh = check_age(order.received.message); !fresh) return fresh;
  auto checked = pins_.check(*order.received.contact, order.command.pin);
  order.has_right_pin = checked.has_value();
  return checked;
}

void Desk::answer(const Order& order, const Result<std::string>& outcome) {
  const auto& contact = *order.received.contact;
  // Audit records and the outbox are for more eyes than a PIN is, and an error may quote one.
  const auto reason = outcome ? "" : masked(outcome.error().message);
  const auto text = outcome ? *outcome : "Failed: " + reason;
  context_.host.bus().publish(caller_name(contact),
                              {EventKind::audit, outcome ? Severity::info : Severity::warning,
                               fmt::format("SMS from {}: {}{}", contact.number,
                                           in_quotes(masked(order.received.message.text)),
                                           outcome ? "" : " failed: " + reason)});
  inbox_.conclude(order.received.id, Message::STATE_COMMAND, text);
  if (!order.has_right_pin) return reply(contact, text);
  outbox_.post({"reply", contact.name, text, Urgency::confirmation});
}

// So that a forger cannot use up the day's messages.
void Desk::reply(const Contact& contact, const std::string& text) {
  const auto most = std::max<std::size_t>(context_.config.limits.per_day / 10, 5);
  auto& times = replies_[contact.name];
  while (!times.empty() && context_.now() - times.front() >= std::chrono::hours(24))
    times.pop_front();
  if (times.size() >= most) {
    return context_.host.report(warning_report(fmt::format(
        "{} is not answered: {} replies to messages without a PIN have gone out in 24 hours",
        contact.name, most)));
  }
  times.push_back(context_.now());
  outbox_.post({"reply", contact.name, text, Urgency::reply});
}

}  // namespace polygate::sms
