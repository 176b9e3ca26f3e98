#include "trial.h"

#include <algorithm>

#include "fuzzer.h"
#include "polygate/v1/events.pb.h"

namespace polygate::fuzzing {
namespace {

using namespace std::chrono_literals;

void judge(std::string_view text) {
  for (const auto* sign : {"the runtime failed", "the compiler failed", "a task failed"})
    require(!text.starts_with(sign), text);
}

void read_all_tags(Simulation& simulation) {
  for (const auto id : simulation.tags().list("*", {}, 2000)) simulation.tags().read(id);
}

}  // namespace

const PluginCatalog& catalog() {
  static const PluginCatalog standard(PluginCatalog::standard_folders());
  return standard;
}

void try_site(Site site, bool invents_points) {
  // So that an endless loop takes milliseconds.
  site.limits.program_memory_bytes =
      std::min<std::size_t>(site.limits.program_memory_bytes, 1 << 20);
  for (auto& program : site.programs) {
    program.budget = 500;
    program.period = std::max<Duration>(program.period.value_or(0s), 500ms);
  }
  Simulation simulation(site, catalog(),
                        {.invent_points = invents_points,
                         .on_event = [](const v1::Event& event) { judge(event.text()); }});
  const auto diagnostics = simulation.load();
  for (const auto& diagnostic : diagnostics) judge(diagnostic.message);
  if (has_errors(diagnostics)) return;
  simulation.run_through(1100ms);
  read_all_tags(simulation);
  require(simulation.restart().has_value(), "the site does not load a second time");
  simulation.run_through(2200ms);
  read_all_tags(simulation);
}

}  // namespace polygate::fuzzing
