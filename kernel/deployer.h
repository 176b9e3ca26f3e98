#pragma once

#include "program_set.h"

namespace polygate {

struct ChangeOptions {
  static constexpr Duration usual_probation = std::chrono::minutes(1);

  std::string author;
  std::string comment;
  bool cold = false;
  bool dry_run = false;
  Duration probation = usual_probation;

  Status check() const;
};

struct Deployment {
  /// False after a dry run, and if there is an error among the diagnostics.
  bool is_done = false;
  Diagnostics diagnostics;
  std::optional<ChangePlan> plan;
};

/// Deploys programs, keeps their versions, and rolls back those that fault on probation. It belongs
/// to the control loop.
class Deployer : public Pinned {
 public:
  Deployer(Kernel& kernel, PluginSet& plugins, ProgramSet& programs);

  /// Once the programs have started: notes the versions that are new, and goes on with probations.
  void start();
  Result<Deployment> deploy(ProgramDefinition definition, const ChangeOptions& options);
  /// To the version before if `version` is 0.
  Result<Deployment> roll_back(const std::string& name, std::int64_t version,
                               const ChangeOptions& options);

  /// Makes the record say that this runs, as a new version unless it is the one that runs already.
  ProgramUpdate update_for(const ProgramDefinition& definition, ProgramRecord record,
                           const ChangeOptions& options);
  /// Saves the updates, then does `change`. If that fails, the state file is as it was.
  Status commit(std::vector<ProgramUpdate> updates, const RetainedChanges& more,
                const RetainedChanges& undo_more, const std::function<Status()>& change);

 private:
  struct Trial {
    std::int64_t version = 0;
    MonoTime end;
  };

  Result<Deployment> put_in(ProgramDefinition definition, const ChangeOptions& options,
                            std::int64_t old_version);
  void note_versions();
  void begin_probation(const std::string& name);
  void end_probations();
  void fail_probation(const std::string& name, std::int64_t version, const std::string& fault);
  void clear_probation(const std::string& name);

  Kernel& kernel_;
  PluginSet& plugins_;
  ProgramSet& programs_;
  StateStore& store_;
  std::map<std::string, Trial> trials_;
  std::unique_ptr<Timer> timer_;
  /// While a fault is being answered.
  bool is_recovering_ = false;
};

}  // namespace polygate
