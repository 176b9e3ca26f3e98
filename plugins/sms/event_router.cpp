#include "event_router.h"

#include <fmt/core.h>

#include "polygate/messages.h"
#include "polygate/text.h"

namespace polygate::sms {
namespace {

constexpr std::size_t queue_capacity = 16'384;

std::string field_of(const v1::Event& event, std::string_view name) {
  for (const auto& field : event.fields()) {
    if (field.name() == name) return field.value().text_value();
  }
  return {};
}

bool takes(const Route& route, const v1::Event& event) {
  // EventKind has no value for "unspecified".
  return route.kinds.contains(static_cast<EventKind>(event.kind() - 1)) &&
         matches(route.source, event.source()) &&
         event.text().find(route.contains) != std::string::npos &&
         route.alarms.passes(field_of(event, "alarm_id"), field_of(event, "priority"));
}

}  // namespace

EventRouter::EventRouter(const Context& context, Outbox& outbox, Callouts& callouts)
    : context_(context), outbox_(outbox), callouts_(callouts) {
  if (context.config.routes.empty() && context.config.lists.empty()) return;
  queue_ = context.host.bus().subscribe("the SMS plugin", queue_capacity, [this] {
    if (!drain_posted_.exchange(true)) context_.host.logic().post([this] { drain(); });
  });
}

void EventRouter::drain() {
  drain_posted_ = false;
  for (const auto& event : queue_->take()) {
    route(*event);
    if (const auto id = field_of(*event, "alarm_id"); !id.empty())
      callouts_.note_alarm(id, field_of(*event, "state"), field_of(*event, "priority"));
  }
  if (std::exchange(dropped_, queue_->dropped()) != dropped_) callouts_.note_lost_events();
}

void EventRouter::route(const v1::Event& event) {
  std::set<std::string> recipients;
  for (const auto& route : context_.config.routes) {
    if (takes(route, event)) recipients.insert(route.to.begin(), route.to.end());
  }
  for (const auto& recipient : recipients) {
    outbox_.post(
        {event.source(), recipient,
         fmt::format("{}, {}: {}", context_.host.site().name, event.source(), event.text())});
  }
}

}  // namespace polygate::sms
