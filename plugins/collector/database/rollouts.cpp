#include "rollouts.h"

#include <fmt/core.h>

#include "polygate/messages.h"
#include "polygate/text.h"
#include "selection.h"

namespace polygate::collector {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t longest_comment = 400;
constexpr std::uint32_t most_at_once = 100'000;

void require(bool holds, const char* rule) {
  if (!holds) throw Refusal(ErrorCode::invalid_argument, rule);
}

struct Terms {
  std::string comment;
  Duration watch;
};

/// Of a DeployProgramRequest or of SiteChangeOptions.
template <class Options>
Terms settle_terms(Options& options) {
  Terms terms{options.comment(),
              options.has_probation() ? from_message(options.probation()) : 1min};
  require(!options.dry_run(), "a rollout has no dry run; try one gateway with --via");
  require(terms.watch >= 1s && terms.watch <= 24h, "a rollout's probation is from 1s to 1d");
  require(count_characters(terms.comment) <= longest_comment,
          "a rollout's comment has at most 400 characters");
  *options.mutable_probation() = to_message(terms.watch);
  return terms;
}

void check(const v1::StartRolloutRequest& request) {
  const auto& selection = request.selection();
  require(!selection.names().empty() || !selection.labels().empty(),
          "choose the gateways, by label or by name; the pattern * is all");
  require(request.has_site() || !request.program().program().name().empty(),
          "a rollout needs a site, or a program with its name");
  require(!request.program().has_replaces(), "a rollout takes no 'replaces'");
  require(request.first() <= most_at_once && request.at_once() <= most_at_once,
          "'first' and 'at_once' are at most 100000");
}

std::vector<v1::Rollout> read_rollouts(Sql& sql, std::int64_t lowest, std::int64_t highest) {
  std::vector<v1::Rollout> rollouts;
  sql.query(
      fmt::format("SELECT r.id, r.started, r.author, r.program, r.comment, r.reason, count(*), "
                  "count(*) FILTER (WHERE t.state = {}), count(*) FILTER (WHERE t.state = {}), "
                  "count(*) FILTER (WHERE t.state <= {}) FROM rollouts r JOIN targets t ON "
                  "t.rollout = r.id "
                  "WHERE r.id BETWEEN $1 AND $2 GROUP BY r.id ORDER BY r.id DESC",
                  int{v1::TARGET_STATE_DONE}, int{v1::TARGET_STATE_FAILED},
                  int{v1::TARGET_STATE_WATCHING}),
      {lowest, highest}, [&](const Row& row) {
        auto& rollout = rollouts.emplace_back();
        rollout.set_id(row.integer(0));
        *rollout.mutable_started() = to_message(row.time(1));
        rollout.set_author(row.text(2));
        rollout.set_program(row.text(3));
        rollout.set_comment(row.text(4));
        rollout.set_reason(row.text(5));
        rollout.set_gateways(row.integer(6));
        rollout.set_done(row.integer(7));
        rollout.set_failed(row.integer(8));
        rollout.set_state(row.integer(9) > 0 ? v1::ROLLOUT_STATE_RUNNING : v1::ROLLOUT_STATE_DONE);
        if (!row.is_null(5)) rollout.set_state(v1::ROLLOUT_STATE_STOPPED);
      });
  return rollouts;
}

v1::Rollout read_rollout(Sql& sql, std::uint64_t id) {
  const auto number = static_cast<std::int64_t>(id);
  const auto found = read_rollouts(sql, number, number);
  if (found.empty()) throw Refusal(ErrorCode::not_found, fmt::format("there is no rollout {}", id));
  return found.front();
}

/// A rollout runs while it has no reason to be stopped.
v1::Rollout set_reason(Sql& sql, std::uint64_t id, v1::RolloutState from, const Cell& reason) {
  sql.transaction([&] {
    const auto number = static_cast<std::int64_t>(id);
    sql.run("SELECT 1 FROM rollouts WHERE id = $1" + sql.for_update(), {number});
    if (read_rollout(sql, id).state() != from)
      throw Refusal(ErrorCode::failed_precondition,
                    fmt::format("rollout {} is not {}", id,
                                from == v1::ROLLOUT_STATE_RUNNING ? "running" : "stopped"));
    sql.run("UPDATE rollouts SET reason = $2 WHERE id = $1", {number, reason});
  });
  return read_rollout(sql, id);
}

}  // namespace

v1::StartRolloutResponse start_rollout(Sql& sql, const Caller& caller,
                                       v1::StartRolloutRequest request, WallTime now) {
  check(request);
  const auto terms = request.has_site() ? settle_terms(*request.mutable_site()->mutable_options())
                                        : settle_terms(*request.mutable_program());
  std::int64_t id = 0;
  sql.transaction([&] {
    id = sql.number(
        "INSERT INTO rollouts (started, author, role, program, comment, first, at_once, watch, "
        "request) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9) RETURNING id",
        {now, caller.name, static_cast<int>(caller.role), request.program().program().name(),
         terms.comment, std::int64_t{std::max(request.first(), 1U)},
         std::int64_t{request.at_once() == 0 ? 10 : request.at_once()}, terms.watch.count(),
         Bytes{request.SerializeAsString()}});
    Parameters parameters;
    const auto since = parameters.add(now);
    const auto text = fmt::format(
        "INSERT INTO targets (rollout, gateway, state, since) SELECT {}, g.id, {}, {} "
        "FROM gateways g WHERE g.revoked = 0 AND {} RETURNING 1",
        id, int{v1::TARGET_STATE_WAITING}, since, parameters.selects(request.selection()));
    if (sql.run(text, parameters.cells()) == 0)
      throw Refusal(ErrorCode::not_found, "no gateway matches");
  });
  v1::StartRolloutResponse response;
  *response.mutable_rollout() = read_rollout(sql, id);
  return response;
}

v1::ListRolloutsResponse list_rollouts(Sql& sql) {
  const auto lowest = sql.number("SELECT id FROM rollouts ORDER BY id DESC LIMIT 100");
  v1::ListRolloutsResponse response;
  for (auto& rollout : read_rollouts(sql, lowest, INT64_MAX))
    *response.add_rollouts() = std::move(rollout);
  return response;
}

v1::GetRolloutResponse get_rollout(Sql& sql, const v1::GetRolloutRequest& request) {
  v1::GetRolloutResponse response;
  *response.mutable_rollout() = read_rollout(sql, request.id());
  sql.query(
      "SELECT g.name, t.state, t.since, t.detail, t.note FROM targets t JOIN gateways g ON g.id = "
      "t.gateway "
      "WHERE t.rollout = $1 AND g.name > $2 ORDER BY g.name LIMIT $3",
      {static_cast<std::int64_t>(request.id()), request.page_token(), int{rows_per_page + 1}},
      [&](const Row& row) {
        if (response.targets_size() == rows_per_page)
          return response.set_next_page_token(response.targets().rbegin()->gateway());
        auto& target = *response.add_targets();
        target.set_gateway(row.text(0));
        target.set_state(static_cast<v1::TargetState>(row.integer(1)));
        *target.mutable_since() = to_message(row.time(2));
        const auto* const joint = row.text(3).empty() || row.text(4).empty() ? "" : "; ";
        target.set_detail(row.text(3) + joint + row.text(4));
      });
  return response;
}

v1::StopRolloutResponse stop_rollout(Sql& sql, const Caller& caller, std::uint64_t id) {
  v1::StopRolloutResponse response;
  *response.mutable_rollout() =
      set_reason(sql, id, v1::ROLLOUT_STATE_RUNNING, caller.name + " has stopped it");
  return response;
}

v1::ResumeRolloutResponse resume_rollout(Sql& sql, const Caller& caller, std::uint64_t id) {
  if (sql.number("SELECT role FROM rollouts WHERE id = $1", {static_cast<std::int64_t>(id)}) >
      static_cast<int>(caller.role))
    throw Refusal(ErrorCode::permission_denied,
                  "an admin has started it, so only one can resume it");
  v1::ResumeRolloutResponse response;
  *response.mutable_rollout() = set_reason(sql, id, v1::ROLLOUT_STATE_STOPPED, nullptr);
  return response;
}

}  // namespace polygate::collector
