#pragma once

#include <memory>

#include "kernel.h"
#include "plugin_set.h"
#include "site_changer.h"

// The services whose subjects the kernel owns. Each is served for as long as the returned object
// lives, which must be until the loops have ended.

namespace polygate {

std::unique_ptr<Pinned> serve_tags(Kernel& kernel);
std::unique_ptr<Pinned> serve_forces(Kernel& kernel);
std::unique_ptr<Pinned> serve_events(Kernel& kernel);
std::unique_ptr<Pinned> serve_programs(Kernel& kernel, ProgramSet& programs, Deployer& deployer);
std::unique_ptr<Pinned> serve_debugging(Kernel& kernel, ProgramSet& programs);
std::unique_ptr<Pinned> serve_site(Kernel& kernel, PluginSet& plugins, ProgramSet& programs,
                                   SiteChanger& changer);
std::unique_ptr<Pinned> serve_status(Kernel& kernel, PluginSet& plugins);

/// Such as "0.1.0".
std::string_view product_version();

}  // namespace polygate
