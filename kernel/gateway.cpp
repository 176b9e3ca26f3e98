#include "gateway.h"

#include <fmt/core.h>
#include <sched.h>

#include <cstring>

#include "outputs.h"
#include "polygate/text.h"
#include "services.h"

namespace polygate {
namespace {

// Longer than the back-off of a device that has just come back.
constexpr Duration longest_wait_for_safe_values = std::chrono::seconds(8);

auto alarm_on(Bus& bus) {
  return [&bus](const std::string& what) {
    bus.publish(kernel_source, alarm_report("task", "a task failed: " + what));
  };
}

}  // namespace

Kernel::Kernel(Site the_site, Environment the_environment)
    : site(std::move(the_site)),
      environment(std::move(the_environment)),
      clock(environment.clock),
      bus(clock),
      tags(clock, site.limits.tags, environment.simulated()),
      logic(clock, {[this] { tags.publish(); }, alarm_on(bus)}),
      own_control(clock, {nullptr, alarm_on(bus)}),
      control(environment.simulated() ? logic : own_control),
      retainer(clock, logic, control, tags, bus, environment.store) {}

Gateway::Gateway(Site site, const PluginCatalog& catalog, Environment environment)
    : catalog_(catalog),
      kernel_(std::move(site), std::move(environment)),
      memory_tags_(kernel_),
      invented_tags_(kernel_.tags.make_group(nullptr)),
      plugins_(kernel_, catalog),
      programs_(kernel_, plugins_),
      deployer_(kernel_, plugins_, programs_),
      site_changer_(kernel_, catalog, {memory_tags_, plugins_, programs_, deployer_}) {
  services_.push_back(serve_forces(kernel_));
  services_.push_back(serve_debugging(kernel_, programs_));
  if (kernel_.environment.folders)
    services_.push_back(serve_site(kernel_, plugins_, programs_, site_changer_));
  services_.push_back(serve_tags(kernel_));
  services_.push_back(serve_events(kernel_));
  services_.push_back(serve_programs(kernel_, programs_, deployer_));
  services_.push_back(serve_status(kernel_, plugins_));
}

Gateway::~Gateway() { stop(); }

Diagnostics Gateway::load() {
  const Site& site = kernel_.site;
  Diagnostics later = site.diagnostics;
  // Plugins first: the archive must hear what happens from here on.
  plugins_.load_for_site();
  if (const auto& damage = kernel_.environment.store.damage()) {
    kernel_.bus.publish(kernel_source, alarm_report("state-damaged", *damage));
  }
  memory_tags_.define(later);
  append(later, programs_.load());
  site.settings.reject_unknown_keys();
  // After an error tags may be missing, and a plugin would only add to the confusion.
  if (!has_errors(later)) {
    kernel_.stages.reach(Stage::loaded);
    kernel_.safe_values.check();
  }

  Diagnostics diagnostics = catalog_.diagnostics();
  append(diagnostics, site.settings.take_diagnostics());
  append(diagnostics, std::move(later));
  // Tags may be missing only because of an error, and warnings about them would bury it.
  if (has_errors(diagnostics)) return diagnostics;
  for (const auto& program : programs_.programs()) {
    if (kernel_.environment.invent_points) invent_points(*program, diagnostics);
    append(diagnostics, check_points(*program, kernel_.tags));
  }
  append(diagnostics, check_shared_outputs(programs_.programs(), site, kernel_.tags));
  return diagnostics;
}

void Gateway::invent_points(const LoadedProgram& program, Diagnostics& diagnostics) {
  for (std::size_t index = 0; index < program.point_tags.size(); ++index) {
    const auto& name = program.point_tags[index];
    const auto& point = program.code->points[index];
    if (kernel_.tags.find(name) || program.traits().finds(index)) continue;
    const auto defined =
        invented_tags_->define({.name = name, .type = point.type, .writable = true});
    if (!defined) diagnostics.push_back({true, point.location, defined.error().message});
  }
}

Status Gateway::start() {
  started_ = true;
  kernel_.stages.await(Stage::running, [this] { kernel_.safe_values.start(); });
  kernel_.retainer.start(kernel_.site.info.sync_interval);
  if (kernel_.environment.simulated()) {
    programs_.start();
    deployer_.start();
    return {};
  }
  kernel_.logic.start("logic");
  kernel_.control.start("control");
  kernel_.logic.call([this] { take_realtime_priority(); });
  // One task, so that no call from a door can come between the plugins and the programs.
  return kernel_.control.call([this] {
    auto started = plugins_.start();
    if (!started) return started;
    kernel_.bus.publish(kernel_source,
                        info_report(fmt::format("Polygate {} started", product_version())));
    if (kernel_.environment.folders) kernel_.environment.folders->settle(kernel_.bus);
    programs_.start();
    deployer_.start();
    return started;
  });
}

// Without it the plant is still controlled, so a refusal is an alarm and no reason to stop.
void Gateway::take_realtime_priority() {
  const sched_param priority{kernel_.site.realtime_priority};
  if (priority.sched_priority == 0 ||
      sched_setscheduler(0, SCHED_FIFO | SCHED_RESET_ON_FORK, &priority) == 0)
    return kernel_.bus.clear_alarm(kernel_source, "priority");
  kernel_.bus.publish(
      kernel_source,
      condition_report("priority",
                       fmt::format("the system refuses the real-time priority {}: {}",
                                   priority.sched_priority, lower_case(std::strerror(errno)))));
}

void Gateway::stop() {
  if (!std::exchange(started_, false)) return;
  kernel_.control.call([this] { plugins_.stop(PluginKind::door); });
  kernel_.logic.call([this] { kernel_.stages.reach(Stage::stopping); });
  // A task of its own, so that calls which the doors let in last are done by now.
  kernel_.control.call([this] {
    programs_.stop();
    make_outputs_safe();
    plugins_.stop(PluginKind::driver);
    plugins_.stop(PluginKind::runtime);
  });
  save_retained();
  kernel_.control.call([this] { plugins_.stop(PluginKind::storage); });
  kernel_.control.stop();
  kernel_.logic.stop();
}

void Gateway::make_outputs_safe() {
  const auto written = kernel_.logic.call([this] { return kernel_.safe_values.finish(); });
  if (!kernel_.environment.simulated()) written.wait_for(longest_wait_for_safe_values);
}

void Gateway::save_retained() {
  if (kernel_.environment.simulated()) kernel_.logic.run_posted();
  kernel_.logic.call([this] { kernel_.retainer.sync(nullptr); });
  if (kernel_.environment.simulated()) kernel_.logic.run_posted();
}

}  // namespace polygate
