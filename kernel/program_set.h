#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "kernel.h"
#include "plugin_set.h"
#include "program_slot.h"

namespace polygate {

enum class ProgramAction : std::uint8_t { start, stop, restart, abort };
inline constexpr std::array<std::string_view, 4> program_action_names = {"start", "stop", "restart",
                                                                         "abort"};

/// "line 3: ...", or nothing.
std::string first_error(const Diagnostics& diagnostics);
/// FAILED_PRECONDITION, if any plan has an obstacle.
Status check_obstacles(const std::vector<ChangePlan>& plans);

/// The programs of a gateway: those of the site file, with what was deployed, removed and stopped
/// laid over them. It belongs to the control loop, which compiles and stores, and reaches the logic
/// thread only to swap a program in between two scans.
class ProgramSet {
 public:
  ProgramSet(Kernel& kernel, PluginSet& plugins);

  /// Returns what is wrong with the site's programs. A deployed program that no longer loads
  /// raises an alarm instead, so that it cannot keep the others from running.
  Diagnostics load();
  void start();
  void stop();

  Status command(const std::string& name, ProgramAction action);
  /// The part of a stop or an abort that must not wait for the disk or the compiler. Unlike all
  /// else here, it is called on the logic thread; command() follows.
  void halt_at_once(const std::string& name, ProgramAction action);
  Status remove(const std::string& name);

  /// In the order of their scans.
  std::vector<std::shared_ptr<const LoadedProgram>> programs() const;
  /// Null if there is no such program.
  std::shared_ptr<const LoadedProgram> find(const std::string& name) const;
  /// Also of a deployed program that failed to load; null if there is none.
  const ProgramDefinition* definition(const std::string& name) const;
  Result<ProgramSummary> summary(const std::string& name) const;
  std::vector<ProgramSummary> summaries() const;
  /// Null if there is none. The logic thread may call it too.
  ProgramSlot* find_slot(const std::string& name) const;

  // For those who change programs. In program_swap.cpp.

  struct Replacement {
    std::shared_ptr<const LoadedProgram> program;
    bool deployed = true;
    bool cold = false;
    /// If it has faulted and can, it goes on from there.
    bool recovers = false;
    /// The site that comes with it, whose safe values then count; null for the present one.
    const Site* site = nullptr;
  };
  /// What swap() would do now.
  Result<std::vector<ChangePlan>> plan(const std::vector<Replacement>& replacements);
  /// All between the same two scans, and straight after `first`; or, with an error, none. A program
  /// that was stopped or aborted by command stays so.
  Result<std::vector<ChangePlan>> swap(const std::vector<Replacement>& replacements,
                                       const Executor::Task& first = nullptr);
  /// On the logic thread, in `first`. Its retained values stay.
  void take_out(const std::string& name);
  void claim_outputs();

  Status check_room(const LoadedProgram& program) const;
  std::string site_fingerprint(const std::string& name) const;
  /// The kernel's site has changed.
  void note_site();
  /// Whether the record says that the program was deployed or removed, and the site's program of
  /// that name, with this fingerprint, has not changed since.
  static bool applies(const ProgramRecord& record, const std::string& site_fingerprint);
  /// The record without a deploy or a removal that the site has overtaken.
  static ProgramRecord superseded(ProgramRecord record);

 private:
  Result<ProgramSlot*> slot(const std::string& name) const;
  Result<std::vector<ChangePlan>> when_at_rest(
      const std::vector<Replacement>& replacements,
      const std::function<Status(const std::vector<ChangePlan>&, const std::vector<Snapshot>&)>&
          then);
  /// Why one of them is not at rest yet; empty if all are.
  std::string come_to_rest(const std::vector<Replacement>& replacements) const;
  void end_rest(const std::vector<Replacement>& replacements) const;
  ChangePlan plan_for(const Replacement& replacement, Snapshot& snapshot) const;
  void start_afresh(const Replacement& replacement);
  void start_with_gateway(ProgramSlot& slot, const Records& checkpoints, MonoTime now);
  ProgramSummary with_record(ProgramSummary summary) const;
  ProgramSlot& install(std::shared_ptr<const LoadedProgram> program, bool deployed);
  void load_site_program(const ProgramDefinition& definition, Diagnostics& diagnostics);
  void load_deployed(const std::string& name, const ProgramRecord& record);
  void note_unloadable(const ProgramDefinition& definition, const std::string& reason);
  void unload_deployed_rivals();
  void uninstall(const std::string& name);
  bool applies(const std::string& name) const;
  void supersede_outdated_records();
  Status save_hold(const std::string& name, Hold hold);

  Kernel& kernel_;
  PluginSet& plugins_;
  std::map<std::string, std::string> site_fingerprints_;
  std::vector<std::unique_ptr<ProgramSlot>> slots_;
  /// Changed only on the logic thread while the control loop waits, so both may read it.
  std::map<std::string, ProgramSlot*> by_name_;

  struct Unloadable {
    ProgramDefinition definition;
    std::string reason;
  };
  std::map<std::string, Unloadable> unloadable_;
};

}  // namespace polygate
