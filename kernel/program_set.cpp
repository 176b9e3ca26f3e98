#include "program_set.h"

#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "outputs.h"
#include "polygate/text.h"
#include "program_messages.h"

namespace polygate {
namespace {

// Equals no real fingerprint. The record keeps its source, but is never applied again.
constexpr std::string_view superseded_mark = "superseded";

bool overrides_site(const ProgramRecord& record) {
  return record.site_fingerprint != superseded_mark && (record.removed || !record.deployed.empty());
}

// A program that merely stands by is set going with the values that it has.
Status start_by_command(ProgramSlot& slot, bool afresh, MonoTime now) {
  if (!afresh && !slot.aborting() && slot.set_going() && slot.state() == ProgramState::running)
    return {};
  slot.start(now);
  return afresh && slot.loaded()->traits().stands_by_after_restart ? Status() : slot.set_going();
}

}  // namespace

std::string first_error(const Diagnostics& diagnostics) {
  for (const auto& diagnostic : diagnostics) {
    if (diagnostic.is_error)
      return fmt::format("line {}: {}", diagnostic.location.line, diagnostic.message);
  }
  return {};
}

ProgramSet::ProgramSet(Kernel& kernel, PluginSet& plugins) : kernel_(kernel), plugins_(plugins) {
  kernel.retainer.before_writing([this] {
    for (const auto& slot : slots_) slot->checkpoint();
  });
}

void ProgramSet::note_site() {
  site_fingerprints_.clear();
  for (const auto& definition : kernel_.site.programs)
    site_fingerprints_[definition.name] = fingerprint(definition);
}

Diagnostics ProgramSet::load() {
  const auto& store = kernel_.environment.store;
  // A fresh simulation has no records to compare them with, and `check` should be quick.
  if (!kernel_.environment.simulated() || !store.program_names().empty()) note_site();
  Diagnostics diagnostics;
  for (const auto& definition : kernel_.site.programs) load_site_program(definition, diagnostics);
  for (const auto& name : store.program_names()) {
    if (!site_fingerprints_.contains(name) && applies(name))
      load_deployed(name, store.program(name));
  }
  unload_deployed_rivals();
  return diagnostics;
}

bool ProgramSet::applies(const ProgramRecord& record, const std::string& site_fingerprint) {
  return overrides_site(record) && record.site_fingerprint == site_fingerprint;
}

bool ProgramSet::applies(const std::string& name) const {
  const auto record = kernel_.environment.store.program(name);
  return overrides_site(record) && applies(record, site_fingerprint(name));
}

ProgramRecord ProgramSet::superseded(ProgramRecord record) {
  if (overrides_site(record)) record.site_fingerprint = superseded_mark;
  return record;
}

std::string ProgramSet::site_fingerprint(const std::string& name) const {
  if (const auto found = site_fingerprints_.find(name); found != site_fingerprints_.end())
    return found->second;
  const auto& programs = kernel_.site.programs;
  const auto found = site_fingerprints_.empty()
                         ? std::ranges::find(programs, name, &ProgramDefinition::name)
                         : programs.end();
  return found == programs.end() ? "" : fingerprint(*found);
}

// The site's own version is compiled even when a deployed one replaces it, so that a site file
// that starts here also starts on a fresh gateway.
void ProgramSet::load_site_program(const ProgramDefinition& definition, Diagnostics& diagnostics) {
  auto program = load_program(definition, plugins_, kernel_.site, diagnostics);
  if (!program) return;
  if (applies(definition.name)) {
    return load_deployed(definition.name, kernel_.environment.store.program(definition.name));
  }
  const auto room = check_room(*program);
  if (room) {
    install(std::move(program), false);
  } else if (diagnostics.empty() || diagnostics.back().message != room.error().message) {
    diagnostics.push_back({true, definition.place, room.error().message});
  }
}

void ProgramSet::load_deployed(const std::string& name, const ProgramRecord& record) {
  if (record.removed) return;
  // Read with no limit on the source, so that a later deploy can inherit its settings in any case.
  const auto definition = deserialize(record.deployed, {.source_bytes = record.deployed.size()});
  const auto give_up = [&](const std::string& reason) {
    note_unloadable(definition.value_or(ProgramDefinition{.name = name}), reason);
  };
  if (!definition) return give_up(definition.error().message);
  if (const auto fits = decode_text(definition->source, kernel_.site.limits.source_bytes); !fits)
    return give_up(fits.error().message);
  Diagnostics diagnostics;
  auto program = load_program(*definition, plugins_, kernel_.site, diagnostics);
  append(diagnostics, definition->options.take_diagnostics());
  if (has_errors(diagnostics)) return give_up(first_error(diagnostics));
  if (const auto room = check_room(*program); !room) return give_up(room.error().message);
  install(std::move(program), true);
}

void ProgramSet::note_unloadable(const ProgramDefinition& definition, const std::string& reason) {
  const auto text = "the deployed program cannot be loaded: " + reason;
  unloadable_[definition.name] = {definition, text};
  for (const auto& binding : definition.bind) kernel_.safe_values.note_orphan(binding.second);
  kernel_.bus.publish(definition.name, condition_report("unloadable", text));
}

// The site file may have given a deployed program's output to another since.
void ProgramSet::unload_deployed_rivals() {
  for (const auto& program : programs()) {
    if (!by_name_.at(program->definition.name)->summary().deployed) continue;
    const auto found = check_shared_outputs(programs(), kernel_.site, kernel_.tags, program);
    if (!has_errors(found)) continue;
    note_unloadable(program->definition, first_error(found));
    uninstall(program->definition.name);
  }
}

void ProgramSet::uninstall(const std::string& name) {
  const auto entry = by_name_.extract(name);
  std::erase_if(slots_, [&](const auto& slot) { return entry && slot.get() == entry.mapped(); });
}

// Runs only once the site is known to be sound, so that a typing mistake supersedes nothing.
void ProgramSet::supersede_outdated_records() {
  auto& store = kernel_.environment.store;
  for (const auto& name : store.program_names()) {
    auto record = store.program(name);
    if (!overrides_site(record) || applies(name)) continue;
    const auto saved = store.save(name, superseded(record));
    kernel_.bus.publish(
        name,
        warning_report(fmt::format(
            "the site file has changed since the program was {}, so the site file counts{}",
            record.removed ? "removed" : "deployed", saved ? "" : "; " + saved.error().message)));
  }
}

void ProgramSet::start() {
  supersede_outdated_records();
  kernel_.logic.call([this] {
    const auto now = kernel_.clock.monotonic();
    const auto starting = kernel_.stages.delay_running();
    const auto checkpoints = kernel_.retainer.records(std::string(kernel_source));
    for (const auto& slot : slots_) start_with_gateway(*slot, checkpoints, now);
  });
}

void ProgramSet::start_with_gateway(ProgramSlot& slot, const Records& checkpoints, MonoTime now) {
  const auto& definition = slot.loaded()->definition;
  const auto hold = kernel_.environment.store.program(definition.name).hold;
  if (const auto stored = checkpoints.find(checkpoint_key(definition.name));
      stored != checkpoints.end()) {
    const bool is_wanted = definition.resume && hold == Hold::none;
    const auto resumed = is_wanted ? slot.resume(stored->second, now) : Status();
    if (is_wanted && resumed)
      return kernel_.bus.publish(definition.name, info_report("resumes where it was"));
    // From its beginning it might do things twice. The record stays until it is started.
    if (!resumed)
      return kernel_.bus.publish(definition.name,
                                 alarm_report("unresumed", "it cannot resume, and stays stopped: " +
                                                               resumed.error().message));
    slot.forget_checkpoint();
  }
  const bool stands_by = slot.loaded()->traits().start_variable.has_value();
  if (hold == Hold::none && (definition.autostart || stands_by)) slot.start(now);
  if (hold == Hold::aborted) slot.abort();
  if (hold == Hold::stopped)
    kernel_.bus.publish(definition.name, warning_report("stays stopped, as it was told to"));
}

void ProgramSet::stop() {
  using namespace std::chrono_literals;
  const auto deadline = kernel_.clock.monotonic() + (kernel_.environment.simulated() ? 0s : 2s);
  const auto stop_all = [&] {
    const bool at_once = kernel_.clock.monotonic() >= deadline;
    bool are_saved = true;
    for (const auto& slot : slots_) are_saved = slot->stop_for_resuming(at_once) && are_saved;
    if (!are_saved) return false;
    for (const auto& slot : slots_) slot->stop();
    return true;
  };
  while (!kernel_.logic.call(stop_all)) std::this_thread::sleep_for(1ms);
}

Status ProgramSet::check_room(const LoadedProgram& program) const {
  const auto existing = slot(program.definition.name);
  if (!existing && slots_.size() >= kernel_.site.limits.programs) {
    return failure(ErrorCode::resource_exhausted, fmt::format("the limit of {} programs is reached",
                                                              kernel_.site.limits.programs));
  }
  auto names = program.tag_names();
  return kernel_.logic.call([&] {
    for (const auto& name : program.traits().shared_tags) {
      if (!kernel_.tags.find(name)) names.push_back(name);
    }
    return kernel_.tags.check_room(names, existing ? (*existing)->tag_group() : nullptr);
  });
}

// On the logic thread, with the control loop waiting.
ProgramSlot& ProgramSet::install(std::shared_ptr<const LoadedProgram> program, bool deployed) {
  auto& slot = by_name_[program->definition.name];
  if (!slot) slot = slots_.emplace_back(std::make_unique<ProgramSlot>(kernel_)).get();
  slot->install(std::move(program), deployed);
  return *slot;
}

void ProgramSet::halt_at_once(const std::string& name, ProgramAction action) {
  const auto found = by_name_.find(name);
  if (found == by_name_.end()) return;
  if (action == ProgramAction::stop) found->second->stop();
  if (action == ProgramAction::abort) found->second->abort_in_advance();
}

Status ProgramSet::command(const std::string& name, ProgramAction action) {
  const auto found = slot(name);
  if (!found) return failure(found.error());
  ProgramSlot& target = **found;
  Status started;
  const auto saved = save_hold(name, kernel_.logic.call([&] {
    if (target.loaded()->definition.resume && (action != ProgramAction::start || target.halted())) {
      target.forget_checkpoint();
      kernel_.logic.post([this] { kernel_.retainer.sync(nullptr); });
    }
    if (action == ProgramAction::abort) return target.abort() ? Hold::aborted : Hold::stopped;
    if (action == ProgramAction::stop) {
      target.stop();
      return Hold::stopped;
    }
    started = start_by_command(target, action == ProgramAction::restart, kernel_.clock.monotonic());
    return Hold::none;
  }));
  return started ? saved : started;
}

Status ProgramSet::save_hold(const std::string& name, Hold hold) {
  auto record = kernel_.environment.store.program(name);
  if (std::exchange(record.hold, hold) == hold) return {};
  const auto saved = kernel_.environment.store.save(name, record);
  if (saved) return {};
  return failure(saved.error().code,
                 "done, but it will not outlive a restart: " + saved.error().message);
}

Status ProgramSet::remove(const std::string& name) {
  auto& store = kernel_.environment.store;
  if (const auto found = slot(name); !found && !definition(name)) return failure(found.error());

  const auto in_site = site_fingerprint(name);
  // The version stays, so that a rollback brings back the one that ran.
  const ProgramRecord record{.site_fingerprint = in_site,
                             .removed = !in_site.empty(),
                             .version = store.program(name).version};
  if (auto saved = store.save(name, record); !saved) return saved;
  kernel_.logic.call([&] {
    take_out(name);
    kernel_.retainer.forget(name + "/");
  });
  return {};
}

Result<ProgramSlot*> ProgramSet::slot(const std::string& name) const {
  if (const auto found = by_name_.find(name); found != by_name_.end()) return found->second;
  if (const auto broken = unloadable_.find(name); broken != unloadable_.end())
    return failure(ErrorCode::failed_precondition, broken->second.reason);
  return failure(ErrorCode::not_found, fmt::format("there is no program {}", in_quotes(name)));
}

std::shared_ptr<const LoadedProgram> ProgramSet::find(const std::string& name) const {
  const auto found = slot(name);
  return found ? (*found)->loaded() : nullptr;
}

const ProgramDefinition* ProgramSet::definition(const std::string& name) const {
  if (const auto loaded = find(name)) return &loaded->definition;
  const auto broken = unloadable_.find(name);
  return broken == unloadable_.end() ? nullptr : &broken->second.definition;
}

std::vector<std::shared_ptr<const LoadedProgram>> ProgramSet::programs() const {
  std::vector<std::shared_ptr<const LoadedProgram>> programs;
  programs.reserve(slots_.size());
  for (const auto& slot : slots_) programs.push_back(slot->loaded());
  return programs;
}

Result<ProgramSummary> ProgramSet::summary(const std::string& name) const {
  const auto found = slot(name);
  if (!found) return failure(found.error());
  return with_record(kernel_.logic.call([&] { return (*found)->summary(); }));
}

std::vector<ProgramSummary> ProgramSet::summaries() const {
  std::vector<ProgramSummary> summaries;
  summaries.reserve(slots_.size());
  kernel_.logic.call([&] {
    for (const auto& slot : slots_) summaries.push_back(slot->summary());
  });
  for (const auto& entry : unloadable_) {
    const auto& broken = entry.second;
    summaries.push_back({entry.first, broken.definition.dialect, ProgramState::faulted,
                         broken.reason, broken.definition.period.value_or(Duration()), true});
  }
  for (auto& summary : summaries) summary = with_record(std::move(summary));
  return summaries;
}

ProgramSummary ProgramSet::with_record(ProgramSummary summary) const {
  const auto record = kernel_.environment.store.program(summary.name);
  summary.version = record.version;
  summary.on_probation = record.probation != Duration();
  return summary;
}

ProgramSlot* ProgramSet::find_slot(const std::string& name) const {
  const auto found = by_name_.find(name);
  return found == by_name_.end() ? nullptr : found->second;
}

}  // namespace polygate
