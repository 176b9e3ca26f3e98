#include "event_messages.h"

#include <fmt/core.h>

#include "polygate/messages.h"
#include "polygate/text.h"
#include "store.h"

namespace polygate::archive {
namespace {

constexpr std::size_t characters_kept = 10'000;

template <class Text>
Text as_utf8(Text text) {
  make_utf8(text);
  return text;
}

}  // namespace

Event to_stored(const v1::Event& message) {
  Event event{.time = from_message(message.time()),
              .source = message.source(),
              .report = {static_cast<EventKind>(message.kind() - 1),
                         static_cast<Severity>(message.severity() - 1), message.text()}};
  for (const auto& field : message.fields()) {
    event.report.fields.push_back({field.name(), from_message(field.value()).value_or(Value())});
  }
  if (size_of(event) > largest_item) {
    event.report.fields.clear();
    event.report.text =
        fmt::format("{} (cut short: the event was larger than {})",
                    first_characters(message.text(), characters_kept), format_size(largest_item));
  }
  return event;
}

// The bus sends only UTF-8, but the file may have changed since.
void fill_message(const Event& event, v1::Event& message) {
  message.set_sequence(event.sequence);
  *message.mutable_time() = to_message(event.time);
  message.set_kind(to_message(event.report.kind));
  message.set_severity(to_message(event.report.severity));
  message.set_source(as_utf8(event.source));
  message.set_text(as_utf8(event.report.text));
  for (const auto& [name, value] : event.report.fields) {
    auto& field = *message.add_fields();
    field.set_name(as_utf8(name));
    *field.mutable_value() = to_message(as_utf8(value));
  }
}

void make_utf8(std::string& text) {
  if (!is_utf8(text)) text = printable(text);
}

void make_utf8(Value& value) {
  if (auto* const text = std::get_if<std::string>(&value)) make_utf8(*text);
}

}  // namespace polygate::archive
