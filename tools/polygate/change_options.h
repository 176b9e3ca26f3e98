#pragma once

#include "changes.h"
#include "command_line.h"

// What `deploy` and `rollout start` share.

namespace polygate::cli {

/// Options that are added later count as a program's too.
void add_program_options(CLI::App& verb, DeployOptions& options);
/// Fails if one of those was given.
Status check_for_a_site(const CLI::App& verb);

}  // namespace polygate::cli
