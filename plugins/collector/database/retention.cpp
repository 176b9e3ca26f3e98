#include "retention.h"

#include <fmt/core.h>

#include <set>

#include "schema.h"

namespace polygate::collector {
namespace {

using std::chrono::days;

constexpr Duration week = days(7);
// For the history that a gateway has when it enrols.
constexpr Duration longest_past = 104 * week;
constexpr Duration future = 3 * week;

// 1970 began on a Thursday.
WallTime monday_before(WallTime time) {
  return std::chrono::floor<std::chrono::weeks>(time + days(3)) - days(3);
}

// Such as samples_2026_01_05, so that the order of names is that of time.
std::string partition_name(std::string_view table, WallTime monday) {
  auto date = format_time(monday).substr(0, 10);
  std::ranges::replace(date, '-', '_');
  return fmt::format("{}_{}", table, date);
}

std::set<std::string> partitions_of(Sql& sql, const std::string& table) {
  std::set<std::string> names;
  sql.query(
      "SELECT relname::text FROM pg_inherits JOIN pg_class ON oid = inhrelid "
      "WHERE inhparent = $1::regclass AND relname::text ~ ('^' || $1 || '_\\d{4}_\\d\\d_\\d\\d$')",
      {table}, [&](const Row& row) { names.insert(row.text(0)); });
  return names;
}

// Ingest waits behind a lock that is merely asked for, so this gives way to a long query.
void change_partitions(Sql& sql, const std::function<void()>& change) {
  sql.transaction([&] {
    lock_schema(sql);
    sql.script("SET LOCAL lock_timeout = '100ms'");
    change();
  });
}

void add_partition(Sql& sql, const std::string& table, WallTime monday) {
  const auto name = partition_name(table, monday);
  change_partitions(sql, [&] {
    if (partitions_of(sql, table).contains(name)) return;
    sql.script(fmt::format(
        "LOCK TABLE {0}; CREATE TABLE {1} (LIKE {0} INCLUDING ALL); "
        "WITH moved AS (DELETE FROM {0}_stray WHERE time >= '{2}' AND time < '{3}' RETURNING *) "
        "INSERT INTO {1} SELECT * FROM moved; "
        "ALTER TABLE {0} ATTACH PARTITION {1} FOR VALUES FROM ('{2}') TO ('{3}')",
        table, name, format_time(monday), format_time(monday + week)));
  });
}

void drop_partitions(Sql& sql, const std::string& table, WallTime cutoff) {
  for (const auto& name : partitions_of(sql, table)) {
    if (name < partition_name(table, monday_before(cutoff)))
      change_partitions(sql, [&] { sql.script("DROP TABLE IF EXISTS " + name); });
  }
  sql.run(fmt::format("DELETE FROM {}_stray WHERE received < $1", table), {cutoff});
}

// In short transactions, between which batches are stored. The key finds the rows.
void delete_rows(Sql& sql, const std::string& statement, const Cells& key, WallTime cutoff,
                 WallTime now) {
  for (const auto& range : {Cells{WallTime::min(), cutoff}, Cells{now, WallTime::max()}}) {
    Cells parameters = {range[0], range[1], cutoff};
    parameters.insert(parameters.end(), key.begin(), key.end());
    for (std::int64_t deleted = 1; deleted > 0;)
      sql.transaction([&] { deleted = sql.run(statement, parameters); });
  }
}

void delete_samples(Sql& sql, WallTime cutoff, WallTime now, const std::stop_token& stop) {
  std::vector<Cells> tags;
  sql.query("SELECT gateway, id FROM tags", {}, [&](const Row& row) {
    tags.push_back({row.integer(0), row.integer(1)});
  });
  for (const auto& tag : tags) {
    if (stop.stop_requested()) return;
    delete_rows(sql,
                "DELETE FROM samples WHERE (gateway, tag, time, number) IN (SELECT gateway, tag, "
                "time, number FROM samples WHERE time >= $1 AND time <= $2 AND received < $3 AND "
                "gateway = $4 AND tag = $5 LIMIT 10000) RETURNING 1",
                tag, cutoff, now);
  }
}

}  // namespace

void add_partitions(Sql& sql, const Retention& retention, WallTime now) {
  if (!sql.is_postgres()) return;
  for (const std::string table : {"samples", "events"}) {
    const auto keep = table == "samples" ? retention.samples : retention.events;
    const auto present = partitions_of(sql, table);
    for (auto monday = monday_before(now - std::min(keep.value_or(longest_past), longest_past));
         monday < now + future; monday += week) {
      if (!present.contains(partition_name(table, monday))) add_partition(sql, table, monday);
    }
  }
}

void delete_expired(Sql& sql, const Retention& retention, WallTime now,
                    const std::stop_token& stop) {
  if (const auto keep = retention.samples)
    sql.is_postgres() ? drop_partitions(sql, "samples", now - *keep)
                      : delete_samples(sql, now - *keep, now, stop);
  if (const auto keep = retention.events)
    sql.is_postgres()
        ? drop_partitions(sql, "events", now - *keep)
        : delete_rows(
              sql,
              "DELETE FROM events WHERE rowid IN (SELECT rowid FROM events WHERE time >= $1 "
              "AND time <= $2 AND received < $3 LIMIT 10000) RETURNING 1",
              {}, now - *keep, now);
}

}  // namespace polygate::collector
