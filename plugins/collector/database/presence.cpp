#include "presence.h"

#include <fmt/core.h>

#include "polygate/text.h"
#include "selection.h"
#include "token.h"

namespace polygate::collector {

Admission admit(Sql& sql, const CentreIdentity& centre, const Arrival& arrival, WallTime now) {
  Admission admission;
  auto& seat = admission.seat;
  seat.session = static_cast<std::int64_t>(link::random_number() >> 1U);
  seat.patience = arrival.patience;
  const auto take_seat = [&] {
    sql.query(
        "UPDATE gateways SET session = $2, holder = $3, seen = coalesce(seen, $4), "
        "silent_from = coalesce(silent_from, $5) WHERE fingerprint = $1 AND revoked = 0 "
        "RETURNING id, name, holding",
        {arrival.fingerprint, seat.session, arrival.collector, now, now + seat.patience},
        [&](const Row& row) {
          seat.gateway = row.integer(0);
          seat.name = row.text(1);
          // Without it everything is sent again, which loses nothing.
          if (!admission.holding.ParseFromString(row.text(2))) admission.holding.Clear();
        });
    return seat.gateway != 0;
  };
  sql.transaction([&] {
    if (take_seat()) return;
    if (sql.run("SELECT 1 FROM gateways WHERE fingerprint = $1", {arrival.fingerprint}) > 0)
      throw Refusal(ErrorCode::unauthenticated, "the centre has revoked this gateway");
    admission.was_forgotten = honour(sql, centre, arrival.fingerprint, arrival.pass) && take_seat();
    if (!admission.was_forgotten)
      throw Refusal(ErrorCode::unauthenticated,
                    "the centre does not know this gateway, or another has taken its name");
  });
  return admission;
}

void vacate(Sql& sql, const Seat& seat) {
  sql.transaction([&] {
    sql.run("UPDATE gateways SET session = NULL, holder = NULL WHERE id = $1 AND session = $2",
            {seat.gateway, seat.session});
  });
}

Whereabouts locate(Sql& sql, const std::string& name, WallTime now) {
  Whereabouts found;
  std::string absence;
  sql.query(
      "SELECT g.session, c.id, c.address, g.revoked, g.seen FROM gateways g "
      "LEFT JOIN collectors c ON c.id = g.holder AND c.seen > $2 WHERE g.id = $1",
      {gateway_id(sql, name), now - collector_patience}, [&](const Row& row) {
        found = {row.integer(0), row.integer(1), row.text(2)};
        if (row.integer(3) != 0)
          throw Refusal(ErrorCode::failed_precondition, in_quotes(name) + " is revoked");
        absence = row.is_null(4) ? "has never connected"
                                 : "is offline; it was last seen at " + format_time(row.time(4));
      });
  if (found.collector == 0)
    throw Refusal(ErrorCode::unavailable, fmt::format("{} {}", in_quotes(name), absence));
  return found;
}

void announce_collector(Sql& sql, std::int64_t id, const std::string& address, WallTime now) {
  sql.transaction([&] {
    if (sql.run("UPDATE collectors SET seen = $2 WHERE id = $1 RETURNING 1", {id, now}) > 0) return;
    sql.run("DELETE FROM collectors WHERE address = $1 OR seen < $2",
            {address, now - std::chrono::hours(24)});
    sql.run("INSERT INTO collectors VALUES ($1, $2, $3)", {id, address, now});
  });
}

void withdraw_collector(Sql& sql, std::int64_t id) {
  sql.transaction([&] { sql.run("DELETE FROM collectors WHERE id = $1", {id}); });
}

void mark_silent(Sql& sql, WallTime now) {
  sql.transaction([&] {
    sql.run("UPDATE gateways SET silent = 1 WHERE silent = 0 AND silent_from < $1", {now});
  });
}

std::map<std::string, WallTime> silent_gateways(Sql& sql) {
  std::map<std::string, WallTime> silent;
  sql.query("SELECT name, seen FROM gateways WHERE silent = 1", {},
            [&](const Row& row) { silent.emplace(row.text(0), row.time(1)); });
  return silent;
}

}  // namespace polygate::collector
