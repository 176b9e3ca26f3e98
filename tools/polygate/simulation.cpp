#include "simulation.h"

namespace polygate {

Simulation::Simulation(const Site& site, const PluginCatalog& catalog, Options options)
    : site_(site),
      catalog_(catalog),
      options_(std::move(options)),
      clock_(options_.start),
      store_(StateStore::open({}).value()) {}

Simulation::~Simulation() { shut_down(); }

Diagnostics Simulation::load() {
  gateway_ = std::make_unique<Gateway>(
      site_, catalog_,
      Environment{.clock = clock_, .store = *store_, .invent_points = options_.invent_points});
  auto& bus = gateway_->kernel().bus;
  // Each event is taken as it arrives, so one place in the queue is enough.
  events_ = bus.subscribe("the simulation", 1, [this] {
    for (const auto& event : events_->take()) {
      if (options_.on_event) options_.on_event(*event);
    }
  });
  stand_ins_ = StandIns::serve_on(bus, site_.settings.has("sms"));

  auto diagnostics = gateway_->load();
  if (has_errors(diagnostics)) return diagnostics;
  if (const auto started = gateway_->start(); !started) {
    diagnostics.push_back({true, site_.settings.location(""), started.error().message});
  }
  return diagnostics;
}

void Simulation::shut_down() {
  if (gateway_) gateway_->stop();
  events_.reset();
  stand_ins_.reset();
  gateway_.reset();
}

void Simulation::settle() {
  tags().publish();
  gateway_->kernel().logic.run_posted();
}

void Simulation::run_up_to(Duration time) {
  auto& loop = gateway_->kernel().logic;
  settle();
  while (loop.next_deadline() < MonoTime(time)) {
    clock_.advance_to(loop.next_deadline());
    loop.run_due();
  }
  clock_.advance_to(MonoTime(time));
}

void Simulation::run_through(Duration time) {
  run_up_to(time);
  gateway_->kernel().logic.run_due();
}

Status Simulation::set(const std::string& tag, const Value& value) {
  const auto id = tags().lookup(tag);
  if (!id) return failure(id.error());
  if (tags().spec(*id).kind == TagKind::device) return tags().impose(*id, value, Quality::good);

  const auto outcome = std::make_shared<Status>();
  tags().write(*id, value, [outcome](const Status& status) { *outcome = status; });
  settle();
  return *outcome;
}

Status Simulation::set_bad(const std::string& tag) {
  const auto id = tags().lookup(tag);
  if (!id) return failure(id.error());
  return tags().impose(*id, tags().read(*id).value, Quality::bad);
}

Result<Reading> Simulation::read(const std::string& tag) {
  const auto id = tags().lookup(tag);
  if (!id) return failure(id.error());
  return tags().read(*id);
}

Status Simulation::restart() {
  settle();
  gateway_->stop();
  std::vector<std::pair<std::string, Reading>> field;
  for (const auto id : tags().list("*", {}, SIZE_MAX)) {
    if (tags().spec(id).kind == TagKind::device)
      field.emplace_back(tags().spec(id).name, tags().read(id));
  }
  shut_down();
  if (has_errors(load()))
    return failure(ErrorCode::internal, "the site did not load a second time");
  for (const auto& [name, reading] : field) {
    if (auto kept = tags().impose(tags().resolve(name), reading.value, reading.quality); !kept)
      return kept;
  }
  return {};
}

}  // namespace polygate
