#include "targets.h"

#include <fmt/core.h>

namespace polygate::collector {
namespace {

// The statements have them as numbers, so that they can use the index of open targets.
static_assert(v1::TARGET_STATE_WAITING == 1 && v1::TARGET_STATE_DEPLOYING == 2 &&
              v1::TARGET_STATE_WATCHING == 3 && v1::TARGET_STATE_DONE == 4 &&
              v1::TARGET_STATE_FAILED == 5 && v1::TARGET_STATE_SKIPPED == 6);

bool has_room(Sql& sql, std::int64_t rollout) {
  std::int64_t first = 0;
  std::int64_t at_once = 0;
  sql.query(
      "SELECT first, at_once FROM rollouts WHERE id = $1 AND reason IS NULL" + sql.for_update(),
      {rollout}, [&](const Row& row) {
        first = row.integer(0);
        at_once = row.integer(1);
      });
  const auto done = sql.number(
      "SELECT count(*) FROM targets WHERE rollout = $1 AND state = 4 AND has_run = 1", {rollout});
  const auto busy =
      sql.number("SELECT count(*) FROM targets WHERE rollout = $1 AND state IN (2, 3)", {rollout});
  return busy < (done < first ? first - done : at_once);
}

bool move_to(Sql& sql, const Target& target, v1::TargetState state, const std::string& detail,
             WallTime now) {
  return sql.run(
             "UPDATE targets SET state = $4, detail = $5, since = $6 "
             "WHERE rollout = $1 AND gateway = $2 AND state = $3 RETURNING 1",
             {target.rollout, target.gateway, int{target.state}, int{state}, detail,
              state == target.state ? target.since : now}) > 0;
}

}  // namespace

std::vector<Target> open_targets(Sql& sql, std::int64_t collector) {
  std::vector<Target> targets;
  sql.query(
      R"sql(
        SELECT t.rollout, g.id, g.name, t.state, t.since, r.started, r.author, r.role, r.program,
               r.watch, r.reason IS NOT NULL, (SELECT max(raised) FROM alarms WHERE gateway = g.id)
        FROM targets t JOIN gateways g ON g.id = t.gateway JOIN rollouts r ON r.id = t.rollout
        WHERE t.state <= 3 AND g.holder = $1 AND (t.state > 1 OR r.reason IS NULL AND NOT EXISTS (
          SELECT 1 FROM targets o JOIN rollouts p ON p.id = o.rollout
          WHERE o.gateway = t.gateway AND o.state <= 3
            AND (o.state = 2 OR p.reason IS NULL AND (o.state = 3 OR o.rollout < t.rollout))))
        ORDER BY t.rollout, t.state DESC, g.name)sql",
      {collector}, [&](const Row& row) {
        targets.push_back({row.integer(0),
                           row.integer(1),
                           row.text(2),
                           static_cast<v1::TargetState>(row.integer(3)),
                           row.time(4),
                           row.time(11),
                           row.time(5),
                           {row.text(6), static_cast<Role>(row.integer(7))},
                           row.text(8),
                           Duration(row.integer(9)),
                           row.integer(10) != 0});
      });
  return targets;
}

std::optional<Target> refreshed(Sql& sql, Target target) {
  bool is_current = false;
  sql.query(
      "SELECT r.reason IS NOT NULL FROM targets t JOIN rollouts r ON r.id = t.rollout "
      "WHERE t.rollout = $1 AND t.gateway = $2 AND t.state = $3",
      {target.rollout, target.gateway, int{target.state}}, [&](const Row& row) {
        is_current = true;
        target.is_stopped = row.integer(0) != 0;
      });
  return is_current ? std::optional(std::move(target)) : std::nullopt;
}

bool claim(Sql& sql, Target& target, WallTime now) {
  bool is_claimed = false;
  sql.transaction([&] {
    is_claimed =
        has_room(sql, target.rollout) && move_to(sql, target, v1::TARGET_STATE_DEPLOYING, "", now);
    if (!is_claimed) return;
    // Resuming an earlier rollout must not undo this one, nor its watch mistake it for a fault.
    sql.run(
        "UPDATE targets SET state = 6, since = $4, detail = $5 WHERE gateway = $2 AND state IN (1, "
        "3) "
        "AND "
        "rollout IN (SELECT id FROM rollouts WHERE id < $1 AND ($3 = '' OR program IN ('', $3)))",
        {target.rollout, target.gateway, target.program, now,
         fmt::format("rollout {} has come first", target.rollout)});
  });
  if (!is_claimed) return false;
  target.state = v1::TARGET_STATE_DEPLOYING;
  target.since = now;
  return true;
}

bool advance(Sql& sql, Target& target, v1::TargetState state, const std::string& detail,
             WallTime now) {
  bool is_moved = false;
  sql.transaction([&] {
    // The rollout first, as claim() has it, so that the two cannot deadlock.
    sql.run("SELECT 1 FROM rollouts WHERE id = $1" + sql.for_update(), {target.rollout});
    is_moved = move_to(sql, target, state, detail, now);
    if (is_moved && state == v1::TARGET_STATE_FAILED)
      sql.run("UPDATE rollouts SET reason = coalesce(reason, $2) WHERE id = $1",
              {target.rollout, fmt::format("on {}: {}", target.name, detail)});
  });
  if (is_moved && std::exchange(target.state, state) != state) target.since = now;
  return is_moved;
}

void set_note(Sql& sql, const Target& target, const std::string& note) {
  sql.transaction([&] {
    sql.run("UPDATE targets SET note = $3 WHERE rollout = $1 AND gateway = $2",
            {target.rollout, target.gateway, note});
  });
}

void set_has_run(Sql& sql, const Target& target) {
  sql.transaction([&] {
    sql.run("UPDATE targets SET has_run = 1 WHERE rollout = $1 AND gateway = $2",
            {target.rollout, target.gateway});
  });
}

v1::StartRolloutRequest request_of(Sql& sql, const Target& target) {
  v1::StartRolloutRequest request;
  sql.query("SELECT request FROM rollouts WHERE id = $1", {target.rollout},
            [&](const Row& row) { request.ParseFromString(row.text(0)); });
  return request;
}

void skip_targets(Sql& sql, std::int64_t gateway, WallTime now) {
  sql.run(
      "UPDATE targets SET state = 6, since = $2, detail = 'it was revoked' "
      "WHERE gateway = $1 AND state <= 3",
      {gateway, now});
}

void fail_targets(Sql& sql, std::int64_t gateway, const std::string& name, WallTime now) {
  const std::string detail = "it has enrolled anew before it had passed";
  sql.run(
      "UPDATE rollouts SET reason = coalesce(reason, $2) "
      "WHERE id IN (SELECT rollout FROM targets WHERE gateway = $1 AND state IN (2, 3))",
      {gateway, fmt::format("on {}: {}", name, detail)});
  sql.run(
      "UPDATE targets SET state = 5, since = $2, detail = $3 WHERE gateway = $1 AND state IN (2, "
      "3)",
      {gateway, now, detail});
}

}  // namespace polygate::collector
