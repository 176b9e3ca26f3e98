#include "courier.h"

#include <fmt/core.h>

#include "enrolment.h"
#include "polygate/messages.h"
#include "polygate/text.h"
#include "remote_calls.h"

namespace polygate::uplink {
namespace {

using namespace std::chrono_literals;
using Request = v1::ExportRecordsRequest;

// A flood of alarms goes in batches too.
constexpr Duration alarm_spacing = 500ms;
// After a connection that has worked for this long, the back-off starts afresh.
constexpr Duration steady_time = 10s;
// A refusal costs a handshake, and will not end by itself.
constexpr int refusal_factor = 30;
constexpr Duration counting_interval = 10s;

}  // namespace

Courier::Courier(Surroundings surroundings, const std::stop_token& stop)
    : here_(std::move(surroundings)),
      stop_(stop),
      client_{here_.host.bus(), Caller::inside("uplink"), stop, 1min},
      ledger_(client_, here_.config.tags) {}

void Courier::run() {
  auto& logic = here_.host.logic();
  for (std::int64_t failures = 0; !stop_.stop_requested();) {
    const auto began = link::now();
    const auto error = connect_and_deliver();
    if (stop_.stop_requested()) break;
    if (error.code == ErrorCode::aborted && link::now() - began > 1s) continue;
    const bool was_reached =
        error.code == ErrorCode::unauthenticated || error.code == ErrorCode::failed_precondition;
    logic.post(
        [&tags = here_.tags, error, was_reached] { tags.set_failing(error.message, was_reached); });
    failures = has_worked_ && link::now() - began > steady_time ? 1 : failures + 1;
    if (back_off(failures, error)) failures = 0;
  }
  settle_accounts();
  logic.post([&tags = here_.tags] { tags.set_stopped(); });
}

// With jitter, so that a fleet does not come back all at once.
bool Courier::back_off(std::int64_t failures, const Error& error) {
  const auto& config = here_.config;
  const int factor = error.code == ErrorCode::unauthenticated ? refusal_factor : 1;
  const auto longest = field::backoff(failures + 2, factor * config.max_backoff).count();
  const auto end = link::now() + Duration(std::uniform_int_distribution<std::int64_t>(
                                     longest / 2, longest)(random_));
  const auto is_enrolled = [this] { return here_.news.of_enrolment; };
  do {
    // A failure of the archive's has an alarm of its own.
    if (!ledger_.count()) std::ignore = ledger_.open();
    settle_accounts();
    const auto next_count = link::now() + std::min(config.interval, counting_interval);
    if (here_.news.signal->wait(stop_, std::min(end, next_count), is_enrolled)) return true;
  } while (link::now() < end && !stop_.stop_requested());
  return false;
}

Error Courier::connect_and_deliver() {
  const auto& config = here_.config;
  here_.news.signal->notify([this] { here_.news.of_enrolment = false; });
  has_worked_ = false;
  const auto opened = ledger_.open();
  failure_ = opened ? "" : opened.error().message;
  if (opened && !reported_losses_) reported_losses_ = ledger_.lost();
  const auto enrolment = load_enrolment(here_.host.data_folder());
  if (!enrolment) return enrolment.error();

  Connection connection(here_.reactor,
                        {config.centre, *enrolment, config.timeout, here_.meter,
                         remote_callee(here_.host.bus(), config.remote_changes), here_.news.signal},
                        stop_);
  Session session{connection, Reporter(client_), opened.has_value()};
  v1::Hello hello;
  *hello.mutable_pass() = enrolment->pass();
  *hello.mutable_keep_alive() = to_message(config.keep_alive);
  *hello.mutable_timeout() = to_message(config.timeout);
  if (const auto greeted = greet(session, hello); !greeted) return greeted.error();

  for (Result<bool> for_alarms = true;; for_alarms = await_work(session)) {
    if (!for_alarms) return for_alarms.error();
    if (const auto delivered = deliver(session, *for_alarms); !delivered) return delivered.error();
  }
}

Status Courier::greet(Session& session, v1::Hello hello) {
  *hello.mutable_acknowledged() = ledger_.acknowledged();
  const auto holding = session.connection.greet(hello);
  if (!holding) return failure(holding.error());
  if (!session.has_met) return {};
  const auto standing = ledger_.meet(*holding);
  if (!standing) return failure(standing.error());
  if (link::is_a_restore(*standing))
    here_.host.report(warning_report(std::string(link::news_of(*standing))));
  return {};
}

Result<bool> Courier::await_work(Session& session) {
  auto& news = here_.news;
  const auto keep_alive_time = session.last_delivery + here_.config.keep_alive;
  Result<bool> outcome = false;
  const auto look = [&](bool takes_alarms) {
    if (news.of_enrolment) {
      outcome = failure(ErrorCode::aborted, "the gateway has enrolled anew");
    } else if (session.connection.has_ended()) {
      outcome = failure(session.connection.why_it_ended());
    } else {
      outcome = takes_alarms && std::exchange(news.of_alarms, false);
    }
    return outcome.value_or(true);
  };
  const auto due = session.has_backlog ? MonoTime() : std::min(next_history_, keep_alive_time);
  const auto quiet_until = session.last_alarms + alarm_spacing;
  const auto takes_alarms = [&] { return !session.is_historys_turn && link::now() >= quiet_until; };
  if (!news.signal->wait(stop_, std::min(due, quiet_until), [&] { return look(false); }))
    news.signal->wait(stop_, due, [&] { return look(takes_alarms()); });
  if (stop_.stop_requested()) return failure(ErrorCode::cancelled, "the uplink is stopping");
  return outcome;
}

Status Courier::deliver(Session& session, bool for_alarms) {
  settle_accounts();
  const auto began = link::now();
  v1::Delivery delivery;
  *delivery.mutable_time() = to_message(here_.host.clock().wall());
  if (for_alarms) session.last_alarms = began;
  auto filled = add_batch(session, delivery);
  if (!filled && filled.error().code == ErrorCode::aborted) return filled;
  failure_ = filled ? "" : printable(filled.error().message);
  const bool goes_anyway =
      delivery.has_batch() || began >= session.last_delivery + here_.config.keep_alive;
  if (!session.reporter.add_news(health(), delivery, goes_anyway) || stop_.stop_requested())
    return {};
  if (auto sent = session.connection.deliver(delivery); !sent) return sent;
  session.last_delivery = link::now();
  const auto latency = link::now() - began;
  // A link on which alarms pass, but history never does, must not count as sound.
  has_worked_ = has_worked_ || !session.is_historys_turn;
  here_.host.logic().post([&tags = here_.tags, latency, is_sound = has_worked_] {
    if (is_sound) tags.set_online();
    tags.count_delivery(latency);
  });
  // If that cannot be written, the centre's next welcome makes up for it.
  if (delivery.has_batch()) std::ignore = ledger_.acknowledge(latency < here_.config.timeout / 4);
  settle_accounts();
  return {};
}

Status Courier::add_batch(Session& session, v1::Delivery& delivery) {
  const auto now = link::now();
  const bool is_due = std::exchange(session.has_backlog, false) || now >= next_history_;
  if (now >= next_history_) next_history_ = now + here_.config.interval;
  if (!session.has_met) {
    auto opened = ledger_.open();
    return opened ? failure(ErrorCode::aborted, "the archive can be read again") : opened;
  }

  const bool wants_history = is_due && !here_.budget.is_spent();
  // History has a turn after each burst of alarms, so that one which chatters cannot starve it.
  Result<std::optional<v1::Batch>> batch = std::nullopt;
  if (!std::exchange(session.is_historys_turn, false) || !wants_history)
    batch = ledger_.next_batch(Request::LANE_ALARMS);
  const bool has_alarms = batch && batch->has_value();
  if (batch && !has_alarms && wants_history) batch = ledger_.next_batch(Request::LANE_HISTORY);
  if (!batch) return failure(batch.error());
  session.is_historys_turn = has_alarms && wants_history && !ledger_.has_more();
  session.has_backlog = ledger_.has_more() || session.is_historys_turn;
  delivery.set_is_complete(ledger_.unsent() == 0);
  if (auto& made = *batch) *delivery.mutable_batch() = std::move(*made);
  return {};
}

v1::GatewayHealth Courier::health() const {
  v1::GatewayHealth health;
  health.set_unsent(ledger_.unsent());
  health.set_lost(ledger_.lost());
  health.set_bytes_used(here_.budget.used());
  health.set_budget_is_spent(here_.budget.is_spent());
  health.set_refuses_changes(!here_.config.remote_changes);
  health.set_failure(failure_);
  return health;
}

void Courier::settle_accounts() {
  auto& host = here_.host;
  auto& budget = here_.budget;
  const auto now = link::now();
  budget.add(here_.meter->exchange(0), host.clock().wall(),
             now - std::exchange(last_settled_, now));
  const UplinkTags::Figures figures{ledger_.unsent(), ledger_.lost(), budget.used(),
                                    budget.is_spent()};
  host.logic().post([&host, &tags = here_.tags, figures, record = budget.record()] {
    tags.show(figures);
    host.save_record("usage", record);
  });

  const auto news = figures.lost - reported_losses_.value_or(figures.lost);
  if (news > 0 && now < next_loss_report_) return;
  reported_losses_ = figures.lost;
  if (news <= 0) return;
  next_loss_report_ = now + 1min;
  host.report(alarm_report(
      "lost", fmt::format("the archive's retention has deleted {} that the centre never got",
                          count_of(news, "record"))));
}

}  // namespace polygate::uplink
