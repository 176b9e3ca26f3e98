#include "events.h"

#include <fmt/format.h>

#include <sstream>

#include "polygate/json.h"
#include "polygate/messages.h"
#include "polygate/text.h"
#include "queries.h"
#include "selection.h"

namespace polygate::collector {
namespace {

constexpr std::size_t bytes_per_page = 2 << 20;

const Table& event_table() {
  static const Table table{"events",
                           {{"gateway", 0},
                            {"time", WallTime()},
                            {"sequence", 0},
                            {"received", WallTime()},
                            {"kind", ""},
                            {"severity", ""},
                            {"source", ""},
                            {"text", ""},
                            {"fields", ""},
                            {"typed_fields", Bytes()}}};
  return table;
}

// Once for SQL, and once with their types.
void add_fields(const v1::Event& event, Cells& cells) {
  if (event.fields().empty()) return cells.resize(cells.size() + 2);
  std::vector<Json::Member> members;
  for (const auto& field : event.fields()) {
    const auto value = from_message(field.value());
    members.emplace_back(field.name(), value ? Json::of(*value) : Json::null());
  }
  v1::Event only_fields;
  *only_fields.mutable_fields() = event.fields();
  cells.insert(cells.end(), {Json::object(members).text(), Bytes{only_fields.SerializeAsString()}});
}

/// Of an enumeration that has these names from 1 on; 0 for another.
int number_among(std::span<const std::string_view> names, std::string_view name) {
  const auto found = std::ranges::find(names, name);
  return found == names.end() ? 0 : static_cast<int>(found - names.begin()) + 1;
}

void read_event(const Row& row, v1::FleetEvent& message) {
  message.set_gateway(row.text(3));
  auto& event = *message.mutable_event();
  event.ParseFromString(row.text(8));
  *event.mutable_time() = to_message(row.time(0));
  event.set_sequence(row.integer(2));
  event.set_kind(static_cast<v1::EventKind>(number_among(event_kind_names, row.text(4))));
  event.set_severity(static_cast<v1::Severity>(number_among(severity_names, row.text(5))));
  event.set_source(row.text(6));
  event.set_text(row.text(7));
}

std::string from_token(const std::string& token, Parameters& parameters) {
  std::int64_t micros = 0;
  std::int64_t gateway = 0;
  std::int64_t sequence = 0;
  std::istringstream(token) >> micros >> gateway >> sequence;
  if (fmt::format("{} {} {}", micros, gateway, sequence) != token)
    throw Refusal(ErrorCode::invalid_argument, in_quotes(token) + " is not a page token");
  const auto time = parameters.add(WallTime(Duration(micros)));
  const auto of_gateway = parameters.add(gateway);
  return fmt::format("e.time <= {0} AND (e.time, e.gateway, e.sequence) <= ({0}, {1}, {2})", time,
                     of_gateway, parameters.add(sequence));
}

std::vector<std::string> conditions_of(const v1::SearchFleetEventsRequest& request, WallTime now,
                                       Parameters& parameters) {
  // The archive's own checks of the period and the kinds.
  v1::ListEventsRequest plain;
  *plain.mutable_filter() = request.filter();
  if (request.has_start()) *plain.mutable_start() = request.start();
  if (request.has_end()) *plain.mutable_end() = request.end();
  const auto query = or_refuse(archive::query_of(plain));
  const auto end = request.has_end() ? query.end : now + std::chrono::hours(24);

  std::vector<std::string> conditions = {
      parameters.selects(request.selection()), parameters.contains("e.text", request.text()),
      "e.time >= " + parameters.add(query.start), "e.time < " + parameters.add(end)};
  if (!query.source.empty()) conditions.push_back("e.source = " + parameters.add(query.source));
  std::set<std::string_view> kinds;
  for (const auto kind : query.kinds) kinds.insert(name_of(kind));
  if (!kinds.empty())
    conditions.push_back(fmt::format("e.kind IN ('{}')", fmt::join(kinds, "', '")));
  if (!request.page_token().empty())
    conditions.push_back(from_token(request.page_token(), parameters));
  return conditions;
}

}  // namespace

void store_events(Sql& sql, std::int64_t gateway, const v1::Records& records, WallTime now) {
  Cells cells;
  for (const auto& event : records.events()) {
    cells.insert(cells.end(),
                 {gateway, from_message(event.time()), static_cast<std::int64_t>(event.sequence()),
                  now, std::string(name_of(event.kind())), std::string(name_of(event.severity())),
                  event.source(), event.text()});
    add_fields(event, cells);
  }
  sql.insert_new(event_table(), cells);
}

v1::SearchFleetEventsResponse search_events(Sql& sql, const v1::SearchFleetEventsRequest& request,
                                            WallTime now) {
  const auto size =
      or_refuse(archive::size_of_page("page_size", request.page_size(), rows_per_page));
  Parameters parameters;
  const auto text = fmt::format(
      "SELECT e.time, e.gateway, e.sequence, g.name, e.kind, e.severity, e.source, e.text, "
      "e.typed_fields FROM events e JOIN gateways g ON g.id = e.gateway WHERE {} "
      "ORDER BY e.time DESC, e.gateway DESC, e.sequence DESC LIMIT {}",
      fmt::join(conditions_of(request, now, parameters), " AND "), size + 1);

  v1::SearchFleetEventsResponse response;
  std::size_t bytes = 0;
  sql.query(text, parameters.cells(), [&](const Row& row) {
    if (std::cmp_less(response.events_size(), size) && bytes < bytes_per_page) {
      read_event(row, *response.add_events());
      bytes += response.events().rbegin()->ByteSizeLong();
    } else if (response.next_page_token().empty()) {
      response.set_next_page_token(fmt::format("{} {} {}", row.time(0).time_since_epoch().count(),
                                               row.integer(1), row.integer(2)));
    }
  });
  return response;
}

}  // namespace polygate::collector
