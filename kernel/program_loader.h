#pragma once

#include <memory>
#include <string>
#include <vector>

#include "plugin_set.h"
#include "polygate/online.h"
#include "site.h"

namespace polygate {

/// A program that has compiled and whose points have their tags' names. Immutable.
struct LoadedProgram {
  ProgramDefinition definition;
  Duration period{};
  std::unique_ptr<CompiledProgram> code;
  /// One for each of the code's points.
  std::vector<std::string> point_tags;

  /// The tags that it will own: its variables in order, then its state.
  std::vector<std::string> tag_names() const;
  /// One of those.
  std::string tag_name(std::size_t index) const;
  /// Those of others that it writes through its points.
  std::set<std::string> written_tags(const Tags& tags) const;
  /// The tag's own name, which a dialect may spell otherwise. Both are for the logic thread.
  std::string tag_behind(std::size_t point, const Tags& tags) const;
  /// The defaults if the code has none.
  const ProgramTraits& traits() const;
  /// Null if its dialect cannot change it while it runs.
  const OnlineCode* online() const { return dynamic_cast<const OnlineCode*>(code.get()); }
};

/// Compiles, on the control loop. Returns null if and only if it added an error to `diagnostics`.
/// `definition.options` is left with the mistakes that were found in it.
std::shared_ptr<const LoadedProgram> load_program(ProgramDefinition definition, PluginSet& plugins,
                                                  const Site& site, Diagnostics& diagnostics);

/// Warns of points that no tag backs and of outputs that cannot be written. On the logic thread.
Diagnostics check_points(const LoadedProgram& program, const Tags& tags);

/// Dialects count lines from the start of the source, wherever that stands.
Location within_file(Location location, const ProgramDefinition& definition);

}  // namespace polygate
