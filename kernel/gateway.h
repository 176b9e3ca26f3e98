#pragma once

#include <memory>
#include <vector>

#include "kernel.h"
#include "plugin_set.h"
#include "site_changer.h"

namespace polygate {

/// One site, running: served on real clocks and threads, or simulated by whoever drives
/// kernel().logic. Call it from the thread that made it. `catalog` outlives it.
class Gateway : public Pinned {
 public:
  Gateway(Site site, const PluginCatalog& catalog, Environment environment);
  ~Gateway() override;

  /// Loads plugins and compiles programs, and returns everything that is wrong with the site.
  /// It opens no device and runs no program.
  [[nodiscard]] Diagnostics load();
  /// After a load without errors. If it fails, no program has run.
  Status start();
  /// Stops in order and saves what is retained.
  void stop();

  Kernel& kernel() { return kernel_; }
  PluginSet& plugins() { return plugins_; }
  ProgramSet& programs() { return programs_; }
  Deployer& deployer() { return deployer_; }

 private:
  void invent_points(const LoadedProgram& program, Diagnostics& diagnostics);
  /// On the logic thread.
  void take_realtime_priority();
  void make_outputs_safe();
  void save_retained();

  const PluginCatalog& catalog_;
  Kernel kernel_;
  MemoryTags memory_tags_;
  std::unique_ptr<TagGroup> invented_tags_;
  PluginSet plugins_;
  ProgramSet programs_;
  Deployer deployer_;
  SiteChanger site_changer_;
  std::vector<std::unique_ptr<Pinned>> services_;
  bool started_ = false;
};

}  // namespace polygate
