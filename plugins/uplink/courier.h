#pragma once

#include <random>

#include "budget.h"
#include "connection.h"
#include "ledger.h"
#include "reporter.h"
#include "uplink_tags.h"

namespace polygate::uplink {

/// What other threads have to tell the courier.
struct News {
  std::shared_ptr<Signal> signal = std::make_shared<Signal>();
  // Under the signal's lock.
  bool of_alarms = false;
  bool of_enrolment = false;
};

/// The uplink's thread: it connects, delivers, and connects again.
class Courier : public Pinned {
 public:
  struct Surroundings {
    Host& host;
    const Config& config;
    link::Reactor& reactor;
    link::Meter meter;
    Budget& budget;
    UplinkTags& tags;
    News& news;
  };

  Courier(Surroundings surroundings, const std::stop_token& stop);
  void run();

 private:
  /// One connection, and what lasts as long.
  struct Session {
    Connection& connection;
    Reporter reporter;
    /// The bookmark has met the centre's holding, so batches can be made.
    bool has_met = false;
    /// The next batch follows at once.
    bool has_backlog = true;
    bool is_historys_turn = false;
    MonoTime last_delivery;
    MonoTime last_alarms;
  };

  /// Returns what has ended it.
  Error connect_and_deliver();
  Status greet(Session& session, v1::Hello hello);
  Status deliver(Session& session, bool for_alarms);
  /// Of alarms if there are any, or else of history if that is due. ABORTED asks for a new session.
  Status add_batch(Session& session, v1::Delivery& delivery);
  /// Returns whether alarms have changed.
  Result<bool> await_work(Session& session);
  /// Returns whether a new enrolment has cut it short.
  bool back_off(std::int64_t failures, const Error& error);
  v1::GatewayHealth health() const;
  void settle_accounts();

  Surroundings here_;
  std::stop_token stop_;
  doors::WaitingClient client_;
  Ledger ledger_;
  /// Why the archive gives no records; empty while it does.
  std::string failure_;
  /// Of the last connection.
  bool has_worked_ = false;
  std::optional<std::int64_t> reported_losses_;
  MonoTime last_settled_ = link::now();
  MonoTime next_history_;
  MonoTime next_loss_report_;
  std::minstd_rand random_{std::random_device()()};
};

}  // namespace polygate::uplink
