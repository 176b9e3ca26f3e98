#pragma once

#include <filesystem>
#include <list>
#include <optional>

#include "dispatcher.h"
#include "gate.h"
#include "loop.h"
#include "retainer.h"
#include "safe_values.h"
#include "site.h"
#include "stages.h"
#include "state_store.h"
#include "tag_table.h"

namespace polygate {

class SiteFolders;

/// What a gateway is run in. Everything referred to outlives the gateway.
struct Environment {
  const Clock& clock;
  StateStore& store;
  /// Empty for a simulation, which opens no device or socket and starts no thread.
  std::filesystem::path data_folder;
  /// Makes up a memory tag for each point that nothing backs.
  bool invent_points = false;
  /// Without these, the site cannot be changed as a whole.
  SiteFolders* folders = nullptr;
  /// Asks for this gateway to be stopped, and a new one made. From any thread.
  std::function<void()> restart;
  /// The gateway before this one has asked for that.
  bool follows_a_change = false;

  bool simulated() const { return data_folder.empty(); }
};

/// The parts that plugins, programs and services share.
struct Kernel : Pinned {
  Kernel(Site the_site, Environment the_environment);

  /// Changed only on the logic thread while the control loop waits. Of `info`, only the folder is.
  Site site;
  const Environment environment;
  const Clock& clock;
  /// Before all that may hold a plugin's callbacks.
  std::list<Gate> gates;
  Dispatcher bus;
  TagTable tags;
  /// Runs the programs and owns the tags. It never waits.
  Loop logic;
  /// Does the kernel's slow work: compiling, the state file, starting and stopping plugins.
  /// A simulation has one loop for both, so that its order of work is fixed.
  Loop own_control;
  Loop& control;
  Retainer retainer;
  Stages stages{logic};
  SafeValues safe_values{site, clock, logic, tags, bus};
};

}  // namespace polygate
