#pragma once

#include <set>

#include "machine.h"
#include "packing.h"

// Variables go from one version of a program to the next by name.

namespace polygate::core {

/// The registers in Module::kept and Module::standard_kept.
void capture_registers(const Machine& machine, Snapshot& snapshot);
void adopt_registers(Machine& machine, const Snapshot& snapshot);
/// Whether each reference that the snapshot and the module share still has its variable.
bool references_hold(const Module& module, const Snapshot& snapshot);

/// Null unless the snapshot has an item of this name and type.
const Snapshot::Item* find_item(const Snapshot& snapshot, std::string_view name,
                                std::string_view type);

/// Writes the plan: it is told all that the new version declares, and finds the rest itself.
class Planner {
 public:
  explicit Planner(const Snapshot& snapshot) : snapshot_(snapshot) {}

  /// `declared` has no values. Returns whether the old one is kept.
  bool declare(const std::string& name, const Snapshot::Item& declared,
               bool follows_initial = false);
  void declare_registers(const Module& module);
  void remark(std::string text) { plan_.remarks.push_back(std::move(text)); }
  void obstacle(std::string text) { plan_.obstacles.push_back(std::move(text)); }
  /// With digests of the code that runs only at a start.
  void compare_start_up(std::uint32_t before, std::uint32_t now);

  Carryover finish();

 private:
  const Snapshot& snapshot_;
  std::set<std::string, std::less<>> declared_;
  Carryover plan_;
};

}  // namespace polygate::core
