#pragma once

#include "command_line.h"

// The options of the verbs that read records, on a gateway and at the centre.

namespace polygate::cli {

/// Around the action of a verb that add_table_options() has given --csv.
std::function<Exit()> as_table(Remote& remote, const bool& csv, const HistoryOptions& options,
                               std::function<Exit()> action);
void add_table_options(CLI::App& verb, bool& csv, HistoryOptions& options);
/// After those.
void add_history_options(CLI::App& verb, HistoryOptions& options);

void add_kind_option(CLI::App& verb, LogsOptions& options);
/// The period, the source and the number of lines.
void add_event_options(CLI::App& verb, LogsOptions& options);

}  // namespace polygate::cli
