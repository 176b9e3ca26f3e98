#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "kernel.h"
#include "plugin_catalog.h"

namespace polygate {

struct PluginSummary {
  std::string name;
  std::string summary;
  /// Empty while it runs.
  std::string failure;
};

/// The plugins that a gateway has loaded, and their lives. It belongs to the control loop.
class PluginSet {
 public:
  PluginSet(Kernel& kernel, const PluginCatalog& catalog);
  ~PluginSet();

  /// Loads the plugins whose tables the site has, and the standard ones unless this is a
  /// simulation. Failures are reported through the site's settings.
  void load_for_site();

  /// Loads the runtime if this is its first program. An empty `dialect` is filled in from the
  /// file's extension.
  Result<const Dialect*> load_dialect(std::string& dialect, const std::string& file_name);

  /// Fails only if a standard door does, since nobody could learn of it. Other plugins are retried.
  Status start();
  void stop(PluginKind kind);

  std::vector<PluginSummary> summaries() const;

  // For a change of the site, in this order.

  struct Difference {
    const PluginManifest* manifest = nullptr;
    bool is_loaded = false;
    bool is_wanted = false;
  };
  using Differences = std::vector<Difference>;
  /// The plugins whose tables, or the files that those name, are not the same in `site`.
  Differences differences(const Site& site) const;
  /// The manifest of the plugin that owns the tag, or null. On the logic thread.
  const PluginManifest* owner_of(TagId tag) const;
  /// A driver's good points stay usable meanwhile.
  void pause(const Differences& plugins);
  /// In place of the next three, if the change is called off.
  void resume(const Differences& plugins);
  /// On the logic thread. A runtime must have no programs.
  void unload(const Differences& plugins);
  /// On the logic thread, from the kernel's site. Failures are reported through its settings.
  void load_again(const Differences& plugins);
  /// For plugins whose settings have failed after all. They stay down until the next change.
  void give_up(const Differences& plugins, const std::string& reason);
  void start_again(const Differences& plugins);

 private:
  class Entry;

  Result<Entry*> load(const PluginManifest& manifest);
  bool is_wanted(const PluginManifest& manifest, const Site& site) const;
  Entry* find(const PluginManifest& manifest) const;

  Kernel& kernel_;
  const PluginCatalog& catalog_;
  /// By kind, and within a kind after the plugins that they need.
  std::vector<std::unique_ptr<Entry>> entries_;
  /// The outcome of each load, so that a failed one is not tried again.
  std::map<std::string, Result<Entry*>> loaded_;
  /// Their plugins are gone, but late callbacks may still find the hosts.
  std::vector<std::unique_ptr<Entry>> retired_;
  std::unique_ptr<Timer> bridge_end_;
  bool started_ = false;
  /// While load_again() runs, on a thread that must not wait for a start.
  bool defers_starts_ = false;
};

}  // namespace polygate
