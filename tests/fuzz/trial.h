#pragma once

#include "simulation.h"

namespace polygate::fuzzing {

const PluginCatalog& catalog();

/// Loads the site and, if it has no errors, runs it for some seconds with a restart in the middle.
/// An exception that the kernel has had to contain is a finding.
void try_site(Site site, bool invents_points);

}  // namespace polygate::fuzzing
