// The part of program_set.h that puts new versions in the place of running programs.

#include <fmt/core.h>

#include <thread>

#include "polygate/text.h"
#include "program_set.h"

namespace polygate {
namespace {

using namespace std::chrono_literals;

// Longer than a device takes to answer a write, or to time out.
constexpr Duration longest_wait_for_rest = 5s;
constexpr Duration poll_interval = 1ms;
constexpr int most_simulated_turns = 100;

Carryover plan_of_fresh_start(const LoadedProgram& next, const LoadedProgram* before) {
  using Fate = Carryover::Fate;
  std::set<std::string_view> old_names;
  for (const auto& variable :
       before ? std::span(before->code->variables) : std::span<const VariableSpec>()) {
    if (variable.alias_of.empty()) old_names.insert(variable.name);
  }
  Carryover plan;
  for (const auto& variable : next.code->variables) {
    if (!variable.alias_of.empty()) continue;
    const bool stays = old_names.erase(variable.name) > 0 && variable.retained;
    plan.entries.push_back({variable.name, stays ? Fate::kept : Fate::reset});
  }
  for (const auto name : old_names) plan.entries.push_back({std::string(name), Fate::dropped});
  return plan;
}

/// The safe value that an output is given once this program no longer writes it, under `site`.
std::optional<Value> value_after_drop(const std::string& tag, const ProgramSlot& slot,
                                      const Site& site, Kernel& kernel) {
  const auto found = site.outputs.find(tag);
  if (found == site.outputs.end()) return std::nullopt;
  const auto& rule = found->second;
  // A program that the rule names stays in control of the output, whether it writes it or not.
  const bool stays_in_control =
      rule.programs.contains(slot.loaded()->definition.name) && !slot.halted();
  if (rule.names_programs && (rule.programs.empty() || stays_in_control)) return std::nullopt;
  // A safe value is written only once.
  const auto present = kernel.site.outputs.find(tag);
  const bool is_given = present != kernel.site.outputs.end() && present->second.safe == rule.safe &&
                        kernel.safe_values.applies_to(kernel.tags.resolve(tag));
  return is_given ? std::nullopt : rule.safe;
}

std::string remark_on_drop(const std::string& tag, const std::optional<Value>& safe) {
  if (!safe) return fmt::format("it no longer writes {}, which stays as it is", tag);
  return fmt::format(
      "it no longer writes {}, which takes its safe value, {}, unless another program controls it",
      tag, format_value(*safe));
}

}  // namespace

Status check_obstacles(const std::vector<ChangePlan>& plans) {
  for (const auto& [program, afresh, carryover] : plans) {
    if (carryover.obstacles.empty()) continue;
    return failure(
        ErrorCode::failed_precondition,
        fmt::format("{} cannot go on from where it is: {}; a cold change starts it afresh", program,
                    carryover.obstacles.front()));
  }
  return {};
}

ChangePlan ProgramSet::plan_for(const Replacement& replacement, Snapshot& snapshot) const {
  const auto& next = *replacement.program;
  auto* const slot = find_slot(next.definition.name);
  ChangePlan plan{next.definition.name,
                  slot ? std::string(slot->lacks_state_for(next)) : "it is new"};
  if (plan.afresh.empty() && replacement.cold) plan.afresh = "the change is cold";
  if (!plan.afresh.empty()) {
    plan.carryover = plan_of_fresh_start(next, slot ? slot->loaded().get() : nullptr);
  } else if (slot->loaded()->definition.dialect != next.definition.dialect) {
    plan.carryover.obstacles = {"it is in another dialect"};
  } else {
    snapshot = slot->capture();
    plan.carryover = next.online()->plan(snapshot);
  }
  if (slot == nullptr) return plan;
  const auto written = next.written_tags(kernel_.tags);
  const auto& site = replacement.site ? *replacement.site : kernel_.site;
  for (const auto& tag : slot->loaded()->written_tags(kernel_.tags)) {
    if (!written.contains(tag))
      plan.carryover.remarks.push_back(
          remark_on_drop(tag, value_after_drop(tag, *slot, site, kernel_)));
  }
  return plan;
}

std::string ProgramSet::come_to_rest(const std::vector<Replacement>& replacements) const {
  std::string busy;
  for (const auto& one : replacements) {
    const auto& name = one.program->definition.name;
    auto* const slot = find_slot(name);
    if (slot == nullptr || one.cold || !slot->lacks_state_for(*one.program).empty()) continue;
    if (const auto reason = slot->come_to_rest(); !reason.empty())
      busy = fmt::format("{} cannot be changed just now: {}", name, reason);
  }
  return busy;
}

void ProgramSet::end_rest(const std::vector<Replacement>& replacements) const {
  for (const auto& one : replacements) {
    if (auto* const slot = find_slot(one.program->definition.name)) slot->end_rest();
  }
}

// The control loop does the waiting, since the logic thread must not.
Result<std::vector<ChangePlan>> ProgramSet::when_at_rest(
    const std::vector<Replacement>& replacements,
    const std::function<Status(const std::vector<ChangePlan>&, const std::vector<Snapshot>&)>&
        then) {
  const Registration run_on([&] { kernel_.logic.call([&] { end_rest(replacements); }); });
  std::string busy;
  std::vector<ChangePlan> plans;
  const auto attempt = [&]() -> Status {
    busy = come_to_rest(replacements);
    if (!busy.empty())
      return failure(ErrorCode::aborted, busy + "; try again, or make the change cold");
    std::vector<Snapshot> snapshots(replacements.size());
    for (const auto& one : replacements) plans.push_back(plan_for(one, snapshots[plans.size()]));
    return then(plans, snapshots);
  };

  const auto deadline = kernel_.clock.monotonic() + longest_wait_for_rest;
  const bool is_simulated = kernel_.environment.simulated();
  for (int turn = 0;; ++turn) {
    const auto done = kernel_.logic.call(attempt);
    if (done) return plans;
    if (busy.empty() ||
        (is_simulated ? turn == most_simulated_turns : kernel_.clock.monotonic() > deadline))
      return failure(done.error());
    if (!is_simulated) std::this_thread::sleep_for(poll_interval);
  }
}

Result<std::vector<ChangePlan>> ProgramSet::plan(const std::vector<Replacement>& replacements) {
  return when_at_rest(replacements, [](const auto&, const auto&) { return Status(); });
}

Result<std::vector<ChangePlan>> ProgramSet::swap(const std::vector<Replacement>& replacements,
                                                 const Executor::Task& first) {
  return when_at_rest(replacements, [&](const auto& plans, const auto& snapshots) -> Status {
    if (auto possible = check_obstacles(plans); !possible) return possible;
    if (first) first();
    bool needs_checkpoint = false;
    for (std::size_t index = 0; index < replacements.size(); ++index) {
      const auto& one = replacements[index];
      const auto& name = one.program->definition.name;
      if (auto* const slot = find_slot(name);
          slot != nullptr && slot->loaded()->definition.resume) {
        slot->forget_checkpoint();
        needs_checkpoint = true;
      }
      plans[index].afresh.empty()
          ? find_slot(name)->replace(one.program, one.deployed, snapshots[index], one.recovers)
          : start_afresh(one);
      if (unloadable_.erase(name) > 0) kernel_.bus.clear_alarm(name, "unloadable");
    }
    if (needs_checkpoint) kernel_.retainer.sync(nullptr);
    return {};
  });
}

void ProgramSet::start_afresh(const Replacement& replacement) {
  const auto& program = *replacement.program;
  const auto hold = kernel_.environment.store.program(program.definition.name).hold;
  const auto* const before = find_slot(program.definition.name);
  // A deploy starts a new program, and a site only those that start with the gateway.
  const bool starts = before ? !before->halted()
                             : replacement.deployed || program.definition.autostart ||
                                   program.traits().start_variable.has_value();
  auto& slot = install(replacement.program, replacement.deployed);
  if (hold == Hold::none && starts) slot.start(kernel_.clock.monotonic());
  if (hold == Hold::aborted) slot.abort();
}

void ProgramSet::take_out(const std::string& name) {
  if (auto* const slot = find_slot(name)) {
    slot->stop();
    kernel_.retainer.collect_all();
    if (slot->loaded()->definition.resume) slot->forget_checkpoint();
  }
  uninstall(name);
  unloadable_.erase(name);
  kernel_.bus.clear_alarm(name, "");
}

void ProgramSet::claim_outputs() {
  for (const auto& slot : slots_) slot->claim_outputs();
}

}  // namespace polygate
