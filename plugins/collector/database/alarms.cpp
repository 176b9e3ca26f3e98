#include "alarms.h"

#include <fmt/core.h>

#include "polygate/messages.h"
#include "polygate/text.h"
#include "queries.h"
#include "selection.h"

namespace polygate::collector {
namespace {

// Each is above what an uplink sends.
constexpr int most_alarms = 1000;
constexpr std::size_t largest_alarm = 16 << 10;
constexpr std::size_t longest_id = 2000;
constexpr std::size_t bytes_per_page = 3 << 20;
// Unacknowledged, acknowledged and returned come before it.
constexpr int urgency_of_hidden = 3;

void add_row(std::int64_t gateway, const v1::Alarm& alarm, Cells& cells) {
  if (alarm.ByteSizeLong() > largest_alarm || alarm.id().size() > longest_id)
    throw Refusal(ErrorCode::invalid_argument,
                  "an alarm has at most 16 KiB, and its id 2000 bytes");
  const auto state = v1::AlarmState_IsValid(alarm.state()) ? alarm.state() : v1::AlarmState();
  const int urgency = std::clamp(state - v1::ALARM_STATE_UNACKNOWLEDGED, 0, urgency_of_hidden);
  cells.insert(cells.end(),
               {gateway, alarm.id(), urgency, std::clamp<int>(alarm.priority(), 0, 100),
                lower_case(v1::AlarmState_Name(state).substr(std::size("ALARM_STATE"))),
                from_message(alarm.raised()), alarm.text(), Bytes{alarm.SerializeAsString()}});
}

}  // namespace

void store_alarms(Sql& sql, std::int64_t gateway, const v1::AlarmChanges& changes) {
  const auto check_count = [](std::int64_t count) {
    if (count > most_alarms)
      throw Refusal(ErrorCode::invalid_argument,
                    fmt::format("a gateway lists at most {} alarms", most_alarms));
  };
  check_count(std::max(changes.changed_size(), changes.gone_size()));
  const auto remove = [&](const std::string& id) {
    if (!changes.is_whole())
      sql.run("DELETE FROM alarms WHERE gateway = $1 AND id = $2", {gateway, id});
  };
  if (changes.is_whole()) sql.run("DELETE FROM alarms WHERE gateway = $1", {gateway});
  for (const auto& id : changes.gone()) remove(id);
  Cells cells;
  for (const auto& alarm : changes.changed()) {
    remove(alarm.id());
    add_row(gateway, alarm, cells);
  }
  sql.insert_new({"alarms",
                  {{"gateway", 0},
                   {"id", ""},
                   {"urgency", 0},
                   {"priority", 0},
                   {"state", ""},
                   {"raised", WallTime()},
                   {"text", ""},
                   {"message", Bytes()}}},
                 cells);
  check_count(sql.number("SELECT count(*) FROM alarms WHERE gateway = $1", {gateway}));
}

v1::ListFleetAlarmsResponse list_alarms(Sql& sql, const v1::ListFleetAlarmsRequest& request,
                                        WallTime now) {
  const auto limit = or_refuse(archive::size_of_page("limit", request.limit(), rows_per_page));
  Parameters parameters;
  const auto online = parameters.is_online(now);
  const auto text = fmt::format(
      "SELECT g.name, a.message, g.silent = 0 AND {}, count(*) OVER () FROM alarms a "
      "JOIN gateways g ON g.id = a.gateway WHERE a.urgency {} {} AND {} "
      "ORDER BY a.urgency, a.priority DESC, a.raised DESC, g.name, a.id LIMIT {}",
      online, request.hidden() ? "=" : "<", urgency_of_hidden,
      parameters.selects(request.selection()), limit);
  v1::ListFleetAlarmsResponse response;
  std::size_t bytes = 0;
  sql.query(text, parameters.cells(), [&](const Row& row) {
    response.set_total(row.integer(3));
    bytes += row.text(1).size();
    if (bytes > bytes_per_page) return;
    auto& listed = *response.add_alarms();
    listed.set_gateway(row.text(0));
    listed.mutable_alarm()->ParseFromString(row.text(1));
    listed.set_is_online(row.integer(2) != 0);
  });
  return response;
}

}  // namespace polygate::collector
