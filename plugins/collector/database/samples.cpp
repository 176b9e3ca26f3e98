#include "samples.h"

#include <fmt/core.h>

#include <cmath>

#include "event_messages.h"
#include "polygate/messages.h"
#include "polygate/text.h"
#include "queries.h"
#include "selection.h"

namespace polygate::collector {
namespace {

using archive::Position;

constexpr std::size_t rows_per_insert = 16'384;
constexpr std::size_t points_per_read = 50'000;
constexpr std::size_t most_points = 5'000'000;

const Table& sample_table() {
  static const Table table{"samples",
                           {{"gateway", 0},
                            {"tag", 0},
                            {"time", WallTime()},
                            {"number", 0},
                            {"received", WallTime()},
                            {"type", 0},
                            {"quality", 0},
                            {"value", 0.0},
                            {"text", ""}}};
  return table;
}

/// Whether the column `value` holds it exactly. SQLite has neither NaN nor a negative zero there.
bool fits_a_number(const Value& value) {
  if (const auto* const real = std::get_if<double>(&value))
    return !std::isnan(*real) && (*real != 0 || !std::signbit(*real));
  return std::abs(as_number(value).value_or(INFINITY)) < 0x1p53;
}

Value value_of(ValueType type, const Row& row, int number_column) {
  const auto stored =
      row.is_null(number_column + 1) ? Value(row.real(number_column)) : row.text(number_column + 1);
  return convert(stored, type).value_or(stored);
}

struct Series {
  std::int64_t gateway = 0;
  std::int64_t tag = 0;

  /// For $1 to $5 of `from_position`.
  Cells between(Position from, WallTime end) const {
    return {gateway, tag, from.time, from.sequence, end};
  }
};

constexpr std::string_view from_position =
    "FROM samples WHERE gateway = $1 AND tag = $2 AND time >= $3 AND (time > $3 OR number >= $4) "
    "AND time < $5 ORDER BY time, number";

Series find_series(Sql& sql, const std::string& gateway, const std::string& tag) {
  Series series{gateway_id(sql, gateway)};
  series.tag =
      sql.number("SELECT id FROM tags WHERE gateway = $1 AND name = $2", {series.gateway, tag});
  if (series.tag == 0)
    throw Refusal(ErrorCode::not_found,
                  fmt::format("{} has sent no sample of {}", in_quotes(gateway), in_quotes(tag)));
  return series;
}

std::vector<WallTime> breaks_between(Sql& sql, std::int64_t gateway, WallTime from, WallTime end,
                                     std::size_t limit) {
  std::vector<WallTime> breaks;
  sql.query(
      "SELECT time FROM breaks WHERE gateway = $1 AND time >= $2 AND time < $3 ORDER BY time "
      "LIMIT $4",
      {gateway, from, end, static_cast<std::int64_t>(limit)},
      [&](const Row& row) { breaks.push_back(row.time(0)); });
  return breaks;
}

std::vector<archive::Point> read_points(Sql& sql, const Series& series, Position from,
                                        WallTime end) {
  std::vector<archive::Point> points;
  sql.query(fmt::format("SELECT time, number, value, quality, type {} LIMIT {}", from_position,
                        points_per_read),
            series.between(from, end), [&](const Row& row) {
              if (row.integer(4) >= static_cast<int>(ValueType::text))
                throw Refusal(ErrorCode::failed_precondition, "a text or a time has no aggregates");
              const bool is_known =
                  !row.is_null(2) && row.integer(3) != static_cast<int>(Quality::bad);
              points.push_back(
                  {row.time(0), row.integer(1), is_known ? row.real(2) : archive::no_number});
            });
  return points;
}

WallTime time_or(Sql& sql, std::string_view text, const Cells& parameters, WallTime otherwise) {
  sql.query(text, parameters, [&](const Row& row) {
    if (!row.is_null(0)) otherwise = row.time(0);
  });
  return otherwise;
}

}  // namespace

void SampleWriter::add(std::int64_t tag, std::int64_t first_number, std::vector<Reading> samples) {
  for (auto& sample : samples) {
    auto& value = sample.value;
    archive::make_utf8(value);
    if (auto* const time = std::get_if<WallTime>(&value)) *time = storable(*time);
    const double number = as_number(value).value_or(NAN);
    cells_.insert(cells_.end(), {gateway_, tag, sample.time, first_number++, now_,
                                 static_cast<int>(type_of(value)), static_cast<int>(sample.quality),
                                 std::isnan(number) ? Cell() : number,
                                 fits_a_number(value) ? Cell() : format_value(value)});
  }
  if (cells_.size() >= rows_per_insert * sample_table().columns.size()) flush();
}

void SampleWriter::flush() {
  sql_.insert_new(sample_table(), cells_);
  cells_.clear();
}

void store_breaks(Sql& sql, std::int64_t gateway, const v1::Records& records) {
  Cells cells;
  for (const auto& time : records.breaks())
    cells.insert(cells.end(), {gateway, from_message(time)});
  sql.insert_new({"breaks", {{"gateway", 0}, {"time", WallTime()}}}, cells);
}

v1::ListFleetTagsResponse list_tags(Sql& sql, const v1::ListFleetTagsRequest& request) {
  if (!request.name().empty() && !request.search().empty())
    throw Refusal(ErrorCode::invalid_argument, "give a name or a search, not both");
  Parameters parameters;
  const auto named = request.name().empty() ? parameters.contains("t.name", request.search())
                                            : "t.name = " + parameters.add(request.name());
  const auto text = fmt::format(
      "SELECT t.name, g.name FROM tags t JOIN gateways g ON g.id = t.gateway WHERE {} AND {} "
      "ORDER BY t.name, g.name LIMIT {}",
      named, parameters.selects(request.selection()), rows_per_page + 1);
  v1::ListFleetTagsResponse response;
  sql.query(text, parameters.cells(), [&](const Row& row) {
    if (response.tags_size() == rows_per_page) return response.set_truncated(true);
    auto& entry = *response.add_tags();
    entry.set_name(row.text(0));
    entry.set_gateway(row.text(1));
  });
  return response;
}

v1::ReadFleetHistoryResponse read_history(Sql& sql, const v1::ReadFleetHistoryRequest& request) {
  const auto& tag = request.request().tag();
  const auto query = or_refuse(archive::query_of(request.request()));
  const auto series = find_series(sql, request.gateway(), tag);
  const auto end = query.end.value_or(WallTime::max());
  archive::PageBuilder builder(query);
  sql.query(fmt::format("SELECT time, number, type, quality, value, text {} LIMIT {}",
                        from_position, query.limit + 1),
            series.between(query.from, end), [&](const Row& row) {
              const Reading sample{value_of(static_cast<ValueType>(row.integer(2)), row, 4),
                                   static_cast<Quality>(row.integer(3)), row.time(0)};
              builder.offer(row.integer(1), {&sample, 1});
            });
  auto page = std::move(builder).finish();
  page.breaks = breaks_between(sql, series.gateway, query.from.time,
                               page.next ? page.next->time : end, archive::SampleQuery().limit);
  v1::ReadFleetHistoryResponse response;
  *response.mutable_response() = archive::response_of(page, tag);
  return response;
}

v1::AggregateFleetHistoryResponse aggregate_history(Sql& sql,
                                                    const v1::AggregateFleetHistoryRequest& request,
                                                    WallTime now) {
  auto query = or_refuse(archive::query_of(request.request(), now));
  const auto series = find_series(sql, request.gateway(), request.request().tag());
  const auto end = query.edges.back();
  const auto last_before = [&](WallTime time, WallTime otherwise) {
    return time_or(sql,
                   "SELECT time FROM samples WHERE gateway = $1 AND tag = $2 AND time < $3 "
                   "ORDER BY time DESC LIMIT 1",
                   {series.gateway, series.tag, time}, otherwise);
  };
  // A tag's samples come in order, so it is known at least up to its last one.
  query.now = std::max(
      last_before(WallTime::max(), {}),
      time_or(sql, "SELECT complete_until FROM gateways WHERE id = $1", {series.gateway}, {}));
  Position from{last_before(query.edges.front(), query.edges.front())};
  const auto listed = breaks_between(sql, series.gateway, from.time, end, most_points);
  const std::set<WallTime> breaks(listed.begin(), listed.end());

  archive::Aggregator aggregator(query, breaks);
  for (std::size_t count = 0;; count += points_per_read) {
    const auto points = read_points(sql, series, from, end);
    if (count + points.size() > most_points)
      throw Refusal(ErrorCode::resource_exhausted,
                    "the period has more than 5 million samples; choose a shorter one, or use SQL");
    aggregator.add(points);
    if (points.size() < points_per_read) break;
    from = {points.back().time, points.back().sequence + 1};
  }
  v1::AggregateFleetHistoryResponse response;
  *response.mutable_response() = archive::response_of(std::move(aggregator).finish(), query.edges);
  return response;
}

}  // namespace polygate::collector
