#include "site_changer.h"

#include <fmt/core.h>

#include <algorithm>

#include "gateway.h"
#include "polygate/text.h"
#include "program_messages.h"

namespace polygate {
namespace {

using Kind = SiteChange::Kind;
using Action = SiteChange::Action;

Action action_for(bool is_there, bool is_wanted) {
  if (!is_wanted) return Action::removed;
  return is_there ? Action::changed : Action::added;
}

bool same_table(const Site& left, const Site& right, std::string_view name) {
  return left.settings.table(name).to_toml() == right.settings.table(name).to_toml();
}

// Settings keep note of what was asked for, so each compilation needs its own.
ProgramDefinition fresh_copy(ProgramDefinition definition) {
  definition.options = Settings::parse(definition.options.to_toml(), "options");
  return definition;
}

}  // namespace

/// One change, from the first look at the new site to its last restart.
class SiteChanger::Job {
 public:
  /// `number` is that of a staged site, or 0 for the own folder.
  Job(SiteChanger& changer, std::int64_t number, const ChangeOptions& options)
      : kernel_(changer.kernel_),
        catalog_(changer.catalog_),
        parts_(changer.parts_),
        folders_(*kernel_.environment.folders),
        store_(kernel_.environment.store),
        number_(number),
        options_(options),
        source_(number == 0 ? folders_.own() : folders_.folder_of(number)),
        site_(load_site(source_)) {}

  Result<SiteChange> run(const Caller& caller) {
    if (const auto valid = options_.check(); !valid) return failure(valid.error());
    if (const auto confined = check_program_files(); !confined) return failure(confined.error());
    try_out();
    if (has_errors(change_.diagnostics)) return finished();
    compare_settings();
    if (auto allowed = doors_.empty() ? Status()
                                      : require_role(caller, Role::admin,
                                                     "changing [" + doors_[0].manifest->name + "]");
        !allowed)
      return failure(allowed.error());
    compare_programs();
    if (has_errors(change_.diagnostics)) return finished();
    kernel_.logic.call([this] { check_live_tags(); });
    auto plans = parts_.programs.plan(replacements_);
    if (!plans) return failure(plans.error());
    change_.plans = std::move(*plans);
    if (options_.dry_run) return finished();

    if (!change_.obstacles.empty())
      return failure(ErrorCode::failed_precondition, change_.obstacles.front());
    auto done = check_obstacles(change_.plans);
    if (done)
      done = parts_.deployer.commit(updates_, folders_.record_for(number_),
                                    folders_.present_record(), [this] { return apply(); });
    if (!done) return failure(done.error());
    change_.applied = true;
    kernel_.bus.publish(kernel_source,
                        info_report(fmt::format("the site was {}: {} changed",
                                                number_ == 0 ? "reloaded" : "deployed",
                                                count_of(change_.parts.size(), "part"))));
    return finished();
  }

 private:
  // Whoever has sent the files knows them by their paths inside the site.
  SiteChange finished() {
    for (auto& diagnostic : change_.diagnostics) {
      auto& file = diagnostic.location.file;
      if (const auto prefix = (source_ / "").lexically_normal().string();
          number_ != 0 && file.starts_with(prefix))
        file.erase(0, prefix.size());
    }
    return std::move(change_);
  }

  /// Whether what was deployed or removed under this name stays so.
  bool stays_overridden(const std::string& name) const {
    const auto found = std::ranges::find(site_.programs, name, &ProgramDefinition::name);
    const bool is_in_site = found != site_.programs.end();
    return (!is_in_site || number_ == 0) &&
           ProgramSet::applies(store_.program(name), is_in_site ? fingerprint(*found) : "");
  }

  // In a simulation, together with the deployed programs that will stay. Like `check`, that opens
  // no device, and leaves the running gateway alone.
  void try_out() {
    auto site = load_site(source_);
    for (const auto& name : store_.program_names()) {
      if (!stays_overridden(name)) continue;
      overridden_.insert(name);
      std::erase_if(site.programs, [&](const ProgramDefinition& one) {
        if (one.name == name) one.options.ignore_other_keys();
        return one.name == name;
      });
      if (const auto running = parts_.programs.find(name))
        site.programs.push_back(fresh_copy(running->definition));
    }
    const auto store = StateStore::open({}).value();
    Gateway trial(std::move(site), catalog_, {.clock = kernel_.clock, .store = *store});
    change_.diagnostics = trial.load();
    for (const auto& program : trial.programs().programs()) wanted_.push_back(program->definition);
    const auto& tags = trial.kernel().tags;
    for (const auto& program : trial.programs().programs())
      written_.merge(program->written_tags(tags));
    for (const auto id : tags.list("*", {}, SIZE_MAX)) tag_names_.push_back(tags.spec(id).name);
  }

  // Diagnostics would show the lines of any file that is named.
  Status check_program_files() const {
    for (const auto& program : site_.programs) {
      const auto path =
          std::filesystem::path(program.file_name).lexically_relative(source_.lexically_normal());
      if (number_ != 0 && (path.empty() || *path.begin() == ".."))
        return invalid(
            fmt::format("the file of {} lies outside the site", in_quotes(program.name)));
    }
    return {};
  }

  /// What the trial cannot know.
  void check_live_tags() {
    auto& tags = kernel_.tags;
    for (const auto& name : tag_names_) {
      const auto id = tags.find(name);
      const auto* const owner = id ? parts_.plugins.owner_of(*id) : nullptr;
      // The trial has loaded the other doors.
      if (owner != nullptr && owner->kind == PluginKind::door && owner->standard)
        change_.obstacles.push_back(
            fmt::format("an attached plugin has the tag {}", in_quotes(name)));
    }
    // The name may lead to another output afterwards.
    for (const auto& force : tags.forces()) {
      if (tags.is_output(force.first) &&
          std::ranges::count(plugins_, parts_.plugins.owner_of(force.first),
                             &PluginSet::Difference::manifest) > 0)
        change_.obstacles.push_back(
            fmt::format("{} is forced, and its driver would restart; release it first",
                        in_quotes(tags.spec(force.first).name)));
    }
    for (const auto& output : kernel_.site.outputs) check_output(output.first, output.second);
  }

  void check_output(const std::string& name, const OutputRule& rule) {
    const auto next = site_.outputs.find(name);
    if (!rule.safe || restarts_ || written_.contains(name) ||
        (next != site_.outputs.end() && next->second.safe))
      return;
    const auto id = kernel_.tags.resolve(name);
    const auto safe = kernel_.tags.fit(id, *rule.safe);
    if (safe && !same_value(*safe, kernel_.tags.read(id).value))
      need_cold(fmt::format("{} would be left at {} for good, and not at its safe value",
                            in_quotes(name), format_value(kernel_.tags.read(id).value)));
  }

  void need_cold(const std::string& reason) {
    if (!options_.cold) change_.obstacles.push_back(reason + ", which takes a cold change");
  }

  void compare_settings() {
    for (const auto* table : {"gateway", "limits"}) {
      if (same_table(kernel_.site, site_, table)) continue;
      restarts_ = true;
      change_.parts.push_back({Kind::gateway, table});
      need_cold(fmt::format("[{}] has changed, so the whole gateway must restart", table));
      change_.diagnostics.push_back(
          {false, site_.settings.location(table),
           "a restart stops every program, and outputs take their safe values"});
    }
    for (const auto& one : parts_.plugins.differences(site_)) {
      change_.parts.push_back(
          {Kind::plugin, one.manifest->name, action_for(one.is_loaded, one.is_wanted)});
      (one.manifest->kind == PluginKind::door ? doors_ : plugins_).push_back(one);
      if (one.manifest->kind == PluginKind::runtime) new_runtimes_.insert(one.manifest->name);
    }
    std::map<std::string, const TagSpec*> before;
    for (const auto& tag : kernel_.site.tags) before[tag.spec.name] = &tag.spec;
    for (const auto& tag : site_.tags) {
      const auto old = before.extract(tag.spec.name);
      if (!old || !MemoryTags::are_alike(*old.mapped(), tag.spec))
        change_.parts.push_back({Kind::tag, tag.spec.name, action_for(!old.empty(), true)});
    }
    for (const auto& [name, spec] : before)
      change_.parts.push_back({Kind::tag, name, Action::removed});
    if (!same_table(kernel_.site, site_, "outputs"))
      change_.parts.push_back({Kind::outputs, "outputs"});
  }

  void compare_programs() {
    std::set<std::string> names;
    for (const auto& definition : wanted_) {
      names.insert(definition.name);
      compare_program(definition);
    }
    for (const auto& summary : parts_.programs.summaries()) {
      if (names.contains(summary.name) || overridden_.contains(summary.name)) continue;
      change_.parts.push_back({Kind::program, summary.name, Action::removed});
      leaving_.push_back(summary.name);
      updates_.push_back({summary.name, ProgramSet::superseded(store_.program(summary.name))});
    }
  }

  void compare_program(const ProgramDefinition& definition) {
    const auto& name = definition.name;
    const auto running = parts_.programs.find(name);
    const bool is_deployed = overridden_.contains(name);
    const bool loses_runtime = running && new_runtimes_.contains(running->definition.dialect);
    if (running && !loses_runtime &&
        version_digest(running->definition) == version_digest(definition) &&
        parts_.programs.summary(name)->deployed == is_deployed)
      return;
    change_.parts.push_back({Kind::program, name, action_for(running != nullptr, true)});
    if (!is_deployed)
      updates_.push_back(parts_.deployer.update_for(
          definition, ProgramSet::superseded(store_.program(name)), options_));
    if (restarts_) return;
    if (loses_runtime) {
      need_cold(fmt::format("[{}] has changed, so {} must start afresh",
                            running->definition.dialect, name));
      leaving_.push_back(name);
    }
    // It can be compiled only once its new runtime is there.
    if (loses_runtime || new_runtimes_.contains(definition.dialect))
      return late_.push_back(definition);
    compile(definition, replacements_);
  }

  // The trial has given the warnings.
  void compile(const ProgramDefinition& definition, std::vector<ProgramSet::Replacement>& into) {
    Diagnostics found;
    auto program = load_program(fresh_copy(definition), parts_.plugins, site_, found);
    if (!program) return append(change_.diagnostics, std::move(found));
    into.push_back({.program = std::move(program),
                    .deployed = overridden_.contains(definition.name),
                    .cold = options_.cold,
                    .site = &site_});
  }

  Status apply() {
    const auto before = folders_.number();
    folders_.switch_to(number_);
    if (restarts_) {
      kernel_.environment.restart();
      return {};
    }
    // Through the link, so that the paths that plugins keep outlive the next deploy.
    auto site = load_site(folders_.path());
    parts_.plugins.pause(plugins_);
    auto plans = parts_.programs.swap(replacements_, [&] { take_over(site); });
    if (!plans) {
      folders_.switch_to(before);
      parts_.plugins.resume(plugins_);
      return failure(plans.error());
    }
    change_.plans = std::move(*plans);
    parts_.programs.note_site();
    parts_.plugins.start_again(plugins_);
    start_late_programs();
    restart_doors();
    return {};
  }

  // Between two scans, so that no program finds a tag missing that both sites have.
  void take_over(Site& site) {
    kernel_.retainer.collect_all();
    const auto handing_over = kernel_.bus.hand_over_queues();
    for (const auto& name : leaving_) parts_.programs.take_out(name);
    parts_.plugins.unload(plugins_);
    parts_.tags.drop_outdated(site);
    auto& own = kernel_.site;
    if (own.info.folder != site.info.folder) own.info.folder = site.info.folder;
    std::swap(own.tags, site.tags);
    std::swap(own.programs, site.programs);
    std::swap(own.outputs, site.outputs);
    std::swap(own.settings, site.settings);
    parts_.plugins.load_again(plugins_);
    append_errors(own.settings.take_diagnostics());
    if (has_errors(change_.diagnostics))
      parts_.plugins.give_up(plugins_, first_error(change_.diagnostics));
    parts_.tags.define(change_.diagnostics);
    kernel_.safe_values.reconfigure();
    parts_.programs.claim_outputs();
  }

  void start_late_programs() {
    std::vector<ProgramSet::Replacement> late;
    for (const auto& definition : late_) compile(definition, late);
    for (auto& one : late) one.cold = true;
    const auto plans = parts_.programs.swap(late);
    if (plans) change_.plans.insert(change_.plans.end(), plans->begin(), plans->end());
  }

  void append_errors(const Diagnostics& diagnostics) {
    std::ranges::copy_if(diagnostics, back_inserter(change_.diagnostics), &Diagnostic::is_error);
  }

  // Later, so that the reply still gets out.
  void restart_doors() {
    if (doors_.empty()) return;
    kernel_.control.post([&kernel = kernel_, &plugins = parts_.plugins, doors = doors_] {
      plugins.pause(doors);
      kernel.logic.call([&] {
        plugins.unload(doors);
        plugins.load_again(doors);
      });
      plugins.start_again(doors);
    });
  }

  Kernel& kernel_;
  const PluginCatalog& catalog_;
  Parts parts_;
  SiteFolders& folders_;
  StateStore& store_;
  std::int64_t number_;
  const ChangeOptions& options_;
  std::filesystem::path source_;
  Site site_;

  SiteChange change_;
  std::set<std::string> overridden_;
  /// All that are to run, with their dialects and includes.
  std::vector<ProgramDefinition> wanted_;
  /// Of the new site.
  std::vector<std::string> tag_names_;
  std::set<std::string> written_;
  bool restarts_ = false;
  PluginSet::Differences plugins_;
  PluginSet::Differences doors_;
  std::set<std::string> new_runtimes_;
  std::vector<ProgramUpdate> updates_;
  std::vector<std::string> leaving_;
  std::vector<ProgramSet::Replacement> replacements_;
  std::vector<ProgramDefinition> late_;
};

Result<SiteChange> SiteChanger::deploy(const std::vector<SiteFile>& files,
                                       const ChangeOptions& options, const Caller& caller) {
  auto& folders = *kernel_.environment.folders;
  const Registration tidy([&] { folders.remove_unused(); });
  const auto number = folders.stage(files, kernel_.site.info.folder);
  if (!number) return failure(number.error());
  return Job(*this, *number, options).run(caller);
}

Result<SiteChange> SiteChanger::reload(const ChangeOptions& options, const Caller& caller) {
  return Job(*this, 0, options).run(caller);
}

}  // namespace polygate
