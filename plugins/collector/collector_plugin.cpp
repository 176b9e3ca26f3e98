#include "database/presence.h"
#include "database/schema.h"
#include "fleet_service.h"
#include "link_server.h"
#include "polygate/export.h"
#include "rollout_runner.h"
#include "token.h"
#include "watch.h"

namespace polygate::collector {
namespace {

// SQLite has one writer.
constexpr int intake_threads_on_postgres = 4;
constexpr int query_threads = 3;

/// One run of the collector. Its parts end in the reverse of their order.
class Running : public Pinned {
 public:
  Running(Host& host, const Config& config, const Opener& open, CentreIdentity identity,
          std::int64_t id)
      : centre_{host,
                config,
                open,
                std::move(identity),
                id,
                {host, "intake", config.database.empty() ? 1 : intake_threads_on_postgres, open},
                {host, "queries", query_threads, open}},
        switchboard_(centre_) {}

  ~Running() override {
    for (auto& round : rounds_) round.request_stop();
    rounds_.clear();
    attachment_ = {};
    server_.reset();
    centre_.intake.stop();
    centre_.queries.stop();
  }

  Status start(FleetService& service) {
    auto server = start_link_server(centre_, switchboard_);
    if (!server) return failure(server.error());
    server_ = std::move(*server);
    attachment_ = service.attach(centre_, switchboard_);
    for (const auto round : {keep_watch, keep_house, run_rollouts})
      rounds_.push_back(centre_.host.spawn(
          "collector", [this, round](const std::stop_token& stop) { round(centre_, stop); }));
    return {};
  }

 private:
  Centre centre_;
  Switchboard switchboard_;
  std::unique_ptr<Pinned> server_;
  Registration attachment_;
  std::vector<std::jthread> rounds_;
};

class CollectorPlugin : public Plugin {
 public:
  void configure(Host& host, const Settings& settings) override {
    host_ = &host;
    config_ = read_config(settings);
    service_ = std::make_unique<FleetService>(host);
  }

  Status start() override {
    const auto open = config_.database.empty() ? sqlite_at(host_->data_folder() / "fleet.db")
                                               : postgres_at(config_.database);
    const auto id = static_cast<std::int64_t>(link::random_number() >> 1U | 1U);
    CentreIdentity identity;
    auto prepared = Access(open, {}).attempt([&](Sql& sql) {
      migrate(sql);
      identity = load_identity(sql);
      announce_collector(sql, id, config_.peer_address, host_->clock().wall());
    });
    if (!prepared) return prepared;
    // Those that still hold are raised again at once.
    host_->bus().doubt_alarm("collector", "", std::chrono::seconds(30));
    running_ = std::make_unique<Running>(*host_, config_, open, std::move(identity), id);
    return running_->start(*service_);
  }

  void stop() override { running_.reset(); }

 private:
  Host* host_ = nullptr;
  Config config_;
  std::unique_ptr<FleetService> service_;
  std::unique_ptr<Running> running_;
};

}  // namespace
}  // namespace polygate::collector

POLYGATE_PLUGIN(polygate::collector::CollectorPlugin)
