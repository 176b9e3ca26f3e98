#pragma once

#include "deployer.h"
#include "memory_tags.h"
#include "site_folders.h"

namespace polygate {

/// Described in site.proto, whose enumerations count from 1.
struct SiteChange {
  enum class Kind : std::uint8_t { gateway, plugin, program, tag, outputs };
  enum class Action : std::uint8_t { added, changed, removed };
  struct Part {
    Kind kind = Kind::gateway;
    std::string name;
    Action action = Action::changed;
  };

  bool applied = false;
  Diagnostics diagnostics;
  std::vector<Part> parts;
  std::vector<ChangePlan> plans;
  std::vector<std::string> obstacles;
};

/// Runs another site in place of the present one, and restarts only what differs. It belongs to the
/// control loop.
class SiteChanger : public Pinned {
 public:
  struct Parts {
    MemoryTags& tags;
    PluginSet& plugins;
    ProgramSet& programs;
    Deployer& deployer;
  };

  SiteChanger(Kernel& kernel, const PluginCatalog& catalog, Parts parts)
      : kernel_(kernel), catalog_(catalog), parts_(parts) {}

  /// The site's programs count, whatever has been deployed under their names.
  Result<SiteChange> deploy(const std::vector<SiteFile>& files, const ChangeOptions& options,
                            const Caller& caller);
  /// The programs that run afterwards are those that a restart would run.
  Result<SiteChange> reload(const ChangeOptions& options, const Caller& caller);

 private:
  class Job;

  Kernel& kernel_;
  const PluginCatalog& catalog_;
  Parts parts_;
};

}  // namespace polygate
