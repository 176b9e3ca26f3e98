#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "polygate/plugin.h"

namespace polygate {

inline constexpr std::string_view site_file_name = "polygate.toml";
inline constexpr std::string_view source_needed =
    "a program needs 'file', or 'source' and 'dialect'";

struct Limits {
  std::size_t source_bytes = std::size_t{1} << 20U;
  std::size_t program_memory_bytes = std::size_t{16} << 20U;
  std::size_t programs = 2'000;
  std::size_t tags = 200'000;
};

struct ProgramDefinition {
  static constexpr Duration shortest_period = std::chrono::milliseconds(1);
  static constexpr Duration longest_period = std::chrono::hours(24);
  /// A few tenths of a millisecond on a desktop processor, a few milliseconds on a small ARM.
  static constexpr std::int64_t default_budget = 100'000;
  static constexpr std::int64_t least_budget = 100;
  static constexpr std::int64_t greatest_budget = 100'000'000;

  std::string name;
  /// Empty if the extension of `file_name` is to tell.
  std::string dialect;
  std::string file_name;
  std::string source;
  /// The site file gives neither a file nor a source, which is up to the dialect to allow.
  bool lacks_source = false;
  /// Lines of the file before the source, when it stands inside a site or case file.
  int line_offset = 0;
  /// The dialect's default if absent.
  std::optional<Duration> period;
  std::int64_t budget = default_budget;
  bool autostart = true;
  std::map<std::string, std::string, std::less<>> bind;
  Settings options;
  bool resume = false;
  /// Those that came with it, and once it is compiled all that it uses.
  IncludedFiles includes;

  /// Where the program and its bindings were declared. A binding without a place was inherited
  /// from an earlier version.
  Location place;
  std::map<std::string, Location, std::less<>> bind_places;
};

struct TagDefinition {
  TagSpec spec;
  Location place;
};

/// What [outputs] says of one tag.
struct OutputRule {
  std::optional<Value> safe;
  bool shared = false;
  /// Whose output it is. Unless they are named, it is that of the programs that write it.
  std::set<std::string> programs;
  bool names_programs = false;
};

struct Site {
  SiteInfo info;
  /// Of the logic thread; 0 for none.
  int realtime_priority = 0;
  Limits limits;
  std::vector<TagDefinition> tags;
  std::vector<ProgramDefinition> programs;
  std::map<std::string, OutputRule> outputs;
  /// The site's table. Plugins read their own tables from it, and it collects the diagnostics.
  Settings settings;
  /// Mistakes in other files than the site's own.
  Diagnostics diagnostics;
};

/// Fails unless `name` could be the name of a program.
Status check_program_name(std::string_view name);

/// `path` is a site's folder or its file.
Site load_site(const std::filesystem::path& path);
/// Reads the kernel's tables. Paths in them start at `folder`.
Site read_site(const Settings& settings, const std::filesystem::path& folder);
/// Adds the program that `settings` describes under this name.
void add_program(Site& site, const Settings& settings, std::string name);
/// A site of one program, named after its file.
Site lone_program_site(const std::filesystem::path& file, const std::string& dialect);

}  // namespace polygate
