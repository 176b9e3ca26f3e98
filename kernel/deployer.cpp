#include "deployer.h"

#include <fmt/core.h>

#include "outputs.h"
#include "polygate/messages.h"
#include "polygate/text.h"
#include "polygate/v1/programs.pb.h"
#include "program_messages.h"

namespace polygate {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t longest_comment = 500;

std::int64_t parent_of(const std::optional<StoredVersion>& version) {
  v1::ProgramVersion about;
  return version && about.ParseFromString(version->about)
             ? static_cast<std::int64_t>(about.parent())
             : 0;
}

}  // namespace

Status ChangeOptions::check() const {
  if (probation < 0s || probation > 24h) return invalid("a probation lasts from 0s to 1d");
  if (count_characters(comment) > longest_comment)
    return invalid(fmt::format("a comment has at most {} characters", longest_comment));
  return {};
}

Deployer::Deployer(Kernel& kernel, PluginSet& plugins, ProgramSet& programs)
    : kernel_(kernel),
      plugins_(plugins),
      programs_(programs),
      store_(kernel.environment.store),
      timer_(kernel.control.make_timer([this] { end_probations(); })) {}

void Deployer::start() {
  if (!kernel_.environment.simulated()) note_versions();
  for (const auto& name : store_.program_names()) begin_probation(name);
}

void Deployer::note_versions() {
  std::vector<ProgramUpdate> updates;
  for (const auto& program : programs_.programs()) {
    auto update = update_for(program->definition, store_.program(program->definition.name),
                             {.probation = 0s});
    if (update.version) updates.push_back(std::move(update));
  }
  if (const auto saved = updates.empty() ? Status() : store_.save(updates, {}); !saved)
    kernel_.bus.publish(kernel_source,
                        warning_report("versions cannot be saved: " + saved.error().message));
}

ProgramUpdate Deployer::update_for(const ProgramDefinition& definition, ProgramRecord record,
                                   const ChangeOptions& options) {
  const auto& name = definition.name;
  auto digest = version_digest(definition);
  if (record.version != 0 && record.digest == digest) return {name, std::move(record)};

  const auto versions = store_.versions(name);
  v1::ProgramVersion about;
  about.set_number(versions.empty() ? 1 : versions.rbegin()->first + 1);
  about.set_parent(record.version);
  about.set_author(options.author);
  *about.mutable_time() = to_message(kernel_.clock.wall());
  about.set_comment(options.comment);
  about.set_file_name(printable(definition.file_name));

  // One that has faulted already is nothing to come back to.
  const auto before = programs_.summary(name);
  const bool has_fallback = record.version != 0 && before && before->state != ProgramState::faulted;
  record.probation = has_fallback ? options.probation : 0s;
  record.version = static_cast<std::int64_t>(about.number());
  record.digest = std::move(digest);
  return {name, std::move(record), StoredVersion{about.SerializeAsString(), serialize(definition)}};
}

Status Deployer::commit(std::vector<ProgramUpdate> updates, const RetainedChanges& more,
                        const RetainedChanges& undo_more, const std::function<Status()>& change) {
  std::vector<ProgramUpdate> undo;
  for (auto& update : updates) {
    undo.push_back(
        {update.name, store_.program(update.name), {}, update.version ? update.record.version : 0});
    const auto* const slot = programs_.find_slot(update.name);
    update.record.excuses_errors =
        slot != nullptr && kernel_.logic.call([&] { return slot->has_had_faulty_lines(); });
  }
  if (auto saved = store_.save(updates, more); !saved) return saved;
  auto changed = change();
  if (changed) {
    for (const auto& update : updates) begin_probation(update.name);
  } else if (const auto undone = store_.save(undo, undo_more); !undone) {
    changed.error().message += "; but it will run after a restart: " + undone.error().message;
  }
  return changed;
}

Result<Deployment> Deployer::deploy(ProgramDefinition definition, const ChangeOptions& options) {
  if (const auto valid = options.check(); !valid) return failure(valid.error());
  if (kernel_.environment.simulated()) note_versions();
  return put_in(std::move(definition), options, 0);
}

Result<Deployment> Deployer::roll_back(const std::string& name, std::int64_t version,
                                       const ChangeOptions& options) {
  const auto versions = store_.versions(name);
  if (versions.empty() && programs_.definition(name) == nullptr)
    return failure(ErrorCode::not_found, "there is no program " + in_quotes(name));
  auto number = version;
  if (number == 0) {
    const auto last = store_.program(name).version;
    number = programs_.definition(name) ? parent_of(store_.version(name, last)) : last;
    // An older release has not noted which one it removed.
    if (last == 0 && !versions.empty()) number = versions.rbegin()->first;
  }
  const auto stored = store_.version(name, number);
  if (!stored && version == 0)
    return failure(ErrorCode::failed_precondition, in_quotes(name) + " has no earlier version");
  if (!stored)
    return failure(ErrorCode::not_found,
                   fmt::format("{} has no version {}", in_quotes(name), version));
  auto definition = deserialize(stored->definition, kernel_.site.limits);
  if (!definition) return failure(definition.error());
  return put_in(std::move(*definition), options, number);
}

Result<Deployment> Deployer::put_in(ProgramDefinition definition, const ChangeOptions& options,
                                    std::int64_t old_version) {
  const auto name = definition.name;
  const auto settings = definition.options;
  Deployment deployment;
  auto& diagnostics = deployment.diagnostics;
  const auto program = load_program(std::move(definition), plugins_, kernel_.site, diagnostics);
  append(diagnostics, settings.take_diagnostics());
  if (program) {
    append(diagnostics, kernel_.logic.call([&] {
      return check_shared_outputs(programs_.programs(), kernel_.site, kernel_.tags, program);
    }));
  }
  if (has_errors(diagnostics)) {
    if (!options.dry_run)
      kernel_.bus.publish(name,
                          warning_report("a deploy was refused: " + first_error(diagnostics)));
    return deployment;
  }
  if (const auto room = programs_.check_room(*program); !room) return failure(room.error());

  const std::vector<ProgramSet::Replacement> replacement = {
      {program, true, options.cold, is_recovering_}};
  auto plans = programs_.plan(replacement);
  if (!plans) return failure(plans.error());
  if (!options.dry_run) {
    if (const auto possible = check_obstacles(*plans); !possible) return failure(possible.error());
    auto record = programs_.definition(name) ? store_.program(name) : ProgramRecord();
    record.site_fingerprint = programs_.site_fingerprint(name);
    record.deployed = serialize(program->definition);
    if (old_version != 0)
      std::tie(record.version, record.digest, record.probation) =
          std::tuple(old_version, version_digest(program->definition), 0s);
    const auto update = update_for(program->definition, std::move(record), options);
    const auto done = commit({update}, {}, {}, [&]() -> Status {
      plans = programs_.swap(replacement);
      return plans ? Status() : failure(plans.error());
    });
    if (!done) return failure(done.error());
    kernel_.bus.publish(
        name, info_report(old_version != 0
                              ? fmt::format("rolled back to version {}", old_version)
                              : fmt::format("deployed from {} as version {}",
                                            program->definition.file_name, update.record.version)));
  }
  append(diagnostics, kernel_.logic.call([&] { return check_points(*program, kernel_.tags); }));
  deployment.is_done = !options.dry_run;
  deployment.plan = std::move(plans->front());
  return deployment;
}

void Deployer::begin_probation(const std::string& name) {
  const auto record = store_.program(name);
  auto* const slot = programs_.find_slot(name);
  trials_.erase(name);
  if (record.probation == 0s || slot == nullptr) return;
  trials_[name] = {record.version, kernel_.clock.monotonic() + record.probation};
  timer_->set(kernel_.clock.monotonic());
  const auto notice = [this, name, version = record.version](const std::string& fault) {
    kernel_.control.post([=, this] { fail_probation(name, version, fault); });
  };
  kernel_.logic.call([&] { slot->watch_for_fault(notice, !record.excuses_errors); });
}

void Deployer::end_probations() {
  auto next = MonoTime::max();
  for (const auto& [name, trial] : std::map(trials_)) {
    if (trial.end <= kernel_.clock.monotonic()) clear_probation(name);
    if (trials_.contains(name)) next = std::min(next, trial.end);
  }
  if (next != MonoTime::max()) timer_->set(next);
}

void Deployer::clear_probation(const std::string& name) {
  trials_.erase(name);
  auto record = store_.program(name);
  if (std::exchange(record.probation, 0s) == 0s) return;
  if (const auto saved = store_.save(name, record); !saved)
    kernel_.bus.publish(name, warning_report("its probation will begin again after a restart: " +
                                             saved.error().message));
}

void Deployer::fail_probation(const std::string& name, std::int64_t version,
                              const std::string& fault) {
  const auto trial = trials_.find(name);
  if (trial == trials_.end() || trial->second.version != version ||
      store_.program(name).version != version)
    return;
  is_recovering_ = true;
  const Registration recovered([this] { is_recovering_ = false; });
  auto outcome = roll_back(name, 0, {});
  if (!outcome) outcome = roll_back(name, 0, {.cold = true});
  clear_probation(name);
  const auto problem = outcome ? first_error(outcome->diagnostics) : outcome.error().message;
  kernel_.bus.publish(
      name, alarm_report("rolled-back",
                         fmt::format("version {} has faulted on probation ({}), {}", version, fault,
                                     problem.empty() ? fmt::format("so version {} is back",
                                                                   store_.program(name).version)
                                                     : "and cannot be rolled back: " + problem)));
}

}  // namespace polygate
