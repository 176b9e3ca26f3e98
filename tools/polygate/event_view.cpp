#include "event_view.h"

#include <fmt/core.h>

#include <algorithm>

#include "polygate/messages.h"
#include "polygate/text.h"

namespace polygate::cli {

v1::EventFilter filter_of(const std::vector<std::string>& kinds, const std::string& source) {
  v1::EventFilter filter;
  filter.set_source(source);
  for (const auto& kind : kinds) {
    const auto index = std::find(event_kind_names.begin(), event_kind_names.end(), kind) -
                       event_kind_names.begin();
    filter.add_kinds(to_message(static_cast<EventKind>(index)));
  }
  return filter;
}

EventView::EventView(const v1::Event& event)
    : sequence(event.sequence()),
      time(from_message(event.time())),
      kind(name_of(event.kind())),
      severity(name_of(event.severity())),
      source(event.source()),
      text(event.text()) {
  for (const auto& field : event.fields()) {
    fields.push_back({field.name(), from_message(field.value()).value_or(std::string())});
  }
}

std::string EventView::summary() const {
  return printable(fmt::format("{:7} {}: {}", kind == "log" ? severity : kind, source, text));
}

std::string EventView::line() const { return format_time(time) + " " + summary(); }

Json EventView::json(std::vector<Json::Member> members) const {
  std::vector<Json::Member> values;
  values.reserve(fields.size());
  for (const auto& [name, value] : fields) values.emplace_back(name, Json::of(value));
  members.insert(members.end(), {{"time", time},
                                 {"kind", kind},
                                 {"severity", severity},
                                 {"source", source},
                                 {"text", text},
                                 {"fields", Json::object(values)}});
  if (sequence != 0) members.emplace_back("sequence", sequence);
  return Json::object(members);
}

}  // namespace polygate::cli
