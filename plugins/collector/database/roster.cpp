#include "roster.h"

#include <fmt/core.h>

#include <map>

#include "polygate/messages.h"
#include "polygate/text.h"
#include "queries.h"

namespace polygate::collector {
namespace {

constexpr std::size_t longest_word = 63;

/// An expression that gives a v1::GatewayState.
std::string state_of_gateway(Parameters& parameters, WallTime now) {
  return fmt::format(
      "CASE WHEN g.revoked = 1 THEN {} WHEN g.seen IS NULL THEN {} WHEN g.silent = 1 THEN {} "
      "WHEN {} THEN {} ELSE {} END",
      int{v1::GATEWAY_STATE_REVOKED}, int{v1::GATEWAY_STATE_INVITED}, int{v1::GATEWAY_STATE_SILENT},
      parameters.is_online(now), int{v1::GATEWAY_STATE_ONLINE}, int{v1::GATEWAY_STATE_OFFLINE});
}

void count_gateways(Sql& sql, const v1::GatewaySelection& selection, WallTime now,
                    v1::ListGatewaysResponse& response) {
  Parameters parameters;
  const auto state = state_of_gateway(parameters, now);
  const auto text =
      fmt::format("SELECT {}, count(*) FROM gateways g WHERE g.revoked = 0 AND {} GROUP BY 1",
                  state, parameters.selects(selection));
  sql.query(text, parameters.cells(), [&](const Row& row) {
    response.set_total(response.total() + row.integer(1));
    if (row.integer(0) == v1::GATEWAY_STATE_ONLINE) response.set_online(row.integer(1));
    if (row.integer(0) == v1::GATEWAY_STATE_SILENT) response.set_silent(row.integer(1));
  });
}

void read_gateway(const Row& row, v1::FleetGateway& gateway) {
  gateway.set_name(row.text(1));
  gateway.set_state(static_cast<v1::GatewayState>(row.integer(2)));
  if (!row.is_null(3)) *gateway.mutable_last_seen() = to_message(row.time(3));
  if (!row.is_null(4)) gateway.mutable_health()->ParseFromString(row.text(4));
  if (!row.is_null(5)) *gateway.mutable_clock_offset() = to_message(Duration(row.integer(5)));
  if (gateway.state() == v1::GATEWAY_STATE_ONLINE) gateway.set_collector(row.text(6));
}

void add_labels(Sql& sql, const std::map<std::int64_t, v1::FleetGateway*>& gateways) {
  if (gateways.empty()) return;
  Parameters parameters;
  std::string ids;
  for (const auto& entry : gateways)
    ids.append(ids.empty() ? "" : ", ").append(parameters.add(entry.first));
  sql.query(fmt::format("SELECT gateway, key, value FROM labels WHERE gateway IN ({})", ids),
            parameters.cells(), [&](const Row& row) {
              (*gateways.at(row.integer(0))->mutable_labels())[row.text(1)] = row.text(2);
            });
}

}  // namespace

void check_word(std::string_view what, const std::string& word) {
  if (word.empty() || word.size() > longest_word || word.starts_with('-') ||
      word.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_.") != std::string::npos)
    throw Refusal(
        ErrorCode::invalid_argument,
        fmt::format("{} cannot be {}: it takes 1 to {} of a-z, 0-9, '_', '.' and, but for "
                    "the first, '-'",
                    in_quotes(word), what, longest_word));
}

v1::ListGatewaysResponse list_gateways(Sql& sql, const v1::ListGatewaysRequest& request,
                                       WallTime now) {
  const auto size =
      or_refuse(archive::size_of_page("page_size", request.page_size(), rows_per_page));
  Parameters parameters;
  const auto state = state_of_gateway(parameters, now);
  auto condition = parameters.selects(request.selection());
  if (!request.with_revoked()) condition += " AND g.revoked = 0";
  if (request.only_absent())
    condition += fmt::format(" AND {} IN ({}, {})", state, int{v1::GATEWAY_STATE_OFFLINE},
                             int{v1::GATEWAY_STATE_SILENT});
  const auto text = fmt::format(
      "SELECT g.id, g.name, {}, g.seen, g.health, g.clock_offset, c.address FROM gateways g "
      "LEFT JOIN collectors c ON c.id = g.holder WHERE {} AND g.name > {} ORDER BY g.name LIMIT {}",
      state, condition, parameters.add(request.page_token()), size + 1);

  v1::ListGatewaysResponse response;
  std::map<std::int64_t, v1::FleetGateway*> listed;
  sql.query(text, parameters.cells(), [&](const Row& row) {
    if (listed.size() == size)
      return response.set_next_page_token(response.gateways().rbegin()->name());
    read_gateway(row, *(listed[row.integer(0)] = response.add_gateways()));
  });
  add_labels(sql, listed);
  count_gateways(sql, request.selection(), now, response);
  return response;
}

void change_labels(Sql& sql, std::int64_t gateway, const Labels& labels) {
  for (const auto& label : labels) {
    const auto& value = label.second;
    check_word("a label's key", label.first);
    if (count_characters(value) > longest_word || printable(value) != value)
      throw Refusal(ErrorCode::invalid_argument,
                    fmt::format("{} cannot be a label's value: it takes up to {} printable "
                                "characters",
                                in_quotes(value), longest_word));
    sql.run("DELETE FROM labels WHERE gateway = $1 AND key = $2", {gateway, label.first});
    if (!value.empty())
      sql.run("INSERT INTO labels VALUES ($1, $2, $3)", {gateway, label.first, value});
  }
  if (std::cmp_greater(sql.run("SELECT 1 FROM labels WHERE gateway = $1", {gateway}), most_labels))
    throw Refusal(ErrorCode::invalid_argument,
                  fmt::format("a gateway has at most {} labels", most_labels));
}

v1::LabelGatewayResponse label_gateway(Sql& sql, const v1::LabelGatewayRequest& request) {
  v1::FleetGateway gateway;
  sql.transaction([&] {
    const auto id = gateway_id(sql, request.name());
    change_labels(sql, id, request.labels());
    add_labels(sql, {{id, &gateway}});
  });
  v1::LabelGatewayResponse response;
  *response.mutable_labels() = gateway.labels();
  return response;
}

}  // namespace polygate::collector
