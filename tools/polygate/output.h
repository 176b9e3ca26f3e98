#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "polygate/diagnostics.h"
#include "polygate/json.h"
#include "polygate/result.h"

// Data goes to standard output; errors, warnings and remarks go to standard error.

namespace polygate::cli {

enum class Exit { done = 0, failed = 1, usage = 2 };

void print_line(std::string_view line);
inline void print_line(const Json& json) { print_line(std::string_view(json.text())); }
inline void print_line(const std::string& line) { print_line(std::string_view(line)); }
/// The first row is the header. Cells are made safe for a terminal.
void print_table(const std::vector<std::vector<std::string>>& rows);
/// Safe for a terminal, but with its tabs.
void print_source_line(std::string_view line);
void flush_output();

/// Escaped, so that a shell takes it as one word and does nothing else.
std::string shell_word(std::string_view word);

/// Without their line ends.
std::vector<std::string> lines_of(const std::string& text);

void remark(std::string_view text);
/// Prints one line and returns `status`.
Exit fail(std::string_view message, Exit status = Exit::failed);
inline Exit fail(const Error& error) { return fail(error.message); }

void print_diagnostics(const Diagnostics& diagnostics);
Json to_json(const Diagnostics& diagnostics);

/// For a table.
inline std::string to_the_second(WallTime time) { return format_time(time).substr(0, 19) + "Z"; }

/// `12.5`, `"text"`, `12.5 (bad)` or `12.5 (forced)`.
std::string describe(const Reading& reading, bool is_forced = false);
std::string describe(const Value& value);

}  // namespace polygate::cli
