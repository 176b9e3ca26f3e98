#include "inbox.h"

#include <fmt/core.h>

#include "command.h"
#include "polygate/messages.h"
#include "polygate/text.h"

namespace polygate::sms {
namespace {

using Message = v1::IncomingSms;

constexpr const char* prefix = "in/";
constexpr std::size_t kept = 200;
constexpr std::size_t shown_characters = 1000;

}  // namespace

Inbox::Inbox(const Context& context, Listeners listeners)
    : context_(context),
      listeners_(std::move(listeners)),
      seen_(context.store),
      assembler_(context, [this](const Junk& junk) { skip(junk); }) {
  for (auto& [key, message] : context.store.take<Message>(prefix))
    messages_.emplace(message.id(), std::move(message));
  context.host.at_stage(Stage::running, [this] { conclude_interrupted(); });
  context.host.at_stage(Stage::stopping, [this] { stopping_ = true; });
}

void Inbox::accept(const std::vector<Arrival>& arrivals, const Store::Done& done) {
  // Until then programs are not listening, and their tags mean nothing.
  context_.host.at_stage(Stage::running, [this, arrivals, done] {
    if (stopping_) return done(failure(ErrorCode::cancelled, "the gateway is stopping"));
    for (const auto& arrival : arrivals) {
      if (seen_.add(arrival.identity)) take(arrival.content);
    }
    context_.store.sync([this, done, batch = std::exchange(unhandled_, {})](const Status& saved) {
      done(saved);
      if (!saved) unhandled_.insert(unhandled_.begin(), batch.begin(), batch.end());
      if (!saved || stopping_) return;
      for (const auto& received : batch) listeners_.on_message(received);
    });
  });
}

void Inbox::take(const Incoming& content) {
  if (const auto* report = std::get_if<DeliveryReport>(&content)) {
    listeners_.on_report(*report);
  } else if (const auto* junk = std::get_if<Junk>(&content)) {
    skip(*junk);
  } else if (const auto whole = assembler_.add(std::get<Fragment>(content))) {
    unhandled_.push_back(
        {add(whole->sender, whole->text), *whole, context_.config.book.with_number(whole->sender)});
  }
}

std::uint64_t Inbox::add(const std::string& sender, const std::string& text) {
  const auto id = messages_.empty() ? 1 : messages_.rbegin()->first + 1;
  const auto* contact = context_.config.book.with_number(sender);
  auto& message = messages_[id];
  message.set_id(id);
  *message.mutable_received() = to_message(context_.host.clock().wall());
  message.set_sender(sender);
  if (contact) message.set_contact(contact->name);
  // A stranger may be a contact on another phone.
  const bool may_hold_pin = contact == nullptr || contact->role.has_value();
  message.set_text(
      std::string(first_characters(may_hold_pin ? masked(text) : text, shown_characters)));
  message.set_state(Message::STATE_NEW);
  context_.store.save(prefix + key_part(id), message);
  if (messages_.size() > kept)
    context_.store.erase(prefix + key_part(messages_.extract(messages_.begin()).key()));
  return id;
}

void Inbox::skip(const Junk& junk) {
  conclude(add(junk.sender, ""), Message::STATE_SKIPPED, junk.reason);
}

void Inbox::conclude(std::uint64_t id, Message::State state, const std::string& detail) {
  const auto found = messages_.find(id);
  if (found == messages_.end()) return;
  auto& message = found->second;
  message.set_state(state);
  message.set_detail(detail);
  context_.store.save(prefix + key_part(id), message);
  context_.store.sync();

  const auto& who = message.contact().empty() ? message.sender() : message.contact();
  const auto from = who.empty() ? "" : " from " + printable(who);
  const auto text = message.text().empty() ? "" : "; its text is " + in_quotes(message.text());
  if (state == Message::STATE_SKIPPED)
    context_.host.report(
        warning_report(fmt::format("an SMS{} is skipped: {}{}", from, detail, text)));
  if (state == Message::STATE_PASSED_TO_PROGRAMS)
    context_.host.report(info_report(fmt::format("an SMS{} goes to programs{}", from, text)));
}

void Inbox::conclude_interrupted() {
  for (const auto& [id, message] : messages_) {
    if (message.state() != Message::STATE_NEW) continue;
    conclude(id, Message::STATE_SKIPPED, "the gateway stopped while it was being handled");
    if (const auto* contact = context_.config.book.named(message.contact()))
      listeners_.on_interrupted(*contact, message.text());
  }
}

}  // namespace polygate::sms
