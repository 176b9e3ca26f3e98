#include "site.h"

#include <fmt/core.h>

#include <set>

#include "polygate/text.h"
#include "tag_table.h"

namespace polygate {
namespace {

using namespace std::chrono_literals;

void read_gateway(Site& site, const Settings& settings) {
  site.info.name = settings.text("name").value_or("gateway");
  site.info.sync_interval =
      settings.duration("sync_interval", 10ms, 1h).value_or(site.info.sync_interval);
  site.realtime_priority =
      static_cast<int>(settings.integer("realtime_priority", 1, 99).value_or(0));
  if (const auto name = settings.text("timezone")) {
    if (auto zone = TimeZone::named(*name)) {
      site.info.timezone = *zone;
    } else {
      settings.error("timezone", zone.error().message);
    }
  }
}

void read_limits(Limits& limits, const Settings& settings) {
  const auto read = [&](std::string_view key, std::size_t& limit, std::int64_t most) {
    if (const auto value = settings.integer(key, 1, most)) limit = static_cast<std::size_t>(*value);
  };
  read("source_bytes", limits.source_bytes, 16 << 20);
  read("program_memory_bytes", limits.program_memory_bytes, 1 << 30);
  read("programs", limits.programs, 100'000);
  read("tags", limits.tags, 10'000'000);
}

void add_tag(Site& site, const Settings& settings) {
  settings.require("name");
  settings.require("type");
  const auto name = settings.text("name");
  const auto type = settings.choice("type", value_type_names);
  const auto initial = settings.value("initial");
  TagSpec spec{.unit = settings.text("unit").value_or(""),
               .writable = true,
               .retained = settings.boolean("retain").value_or(false)};
  if (!name || !type) return;

  spec.name = *name;
  spec.type = static_cast<ValueType>(*type);
  if (initial) {
    if (auto converted = convert(*initial, spec.type)) {
      spec.initial = std::move(*converted);
    } else {
      settings.error("initial", converted.error().message);
    }
  }
  site.tags.push_back({std::move(spec), settings.location("name")});
}

OutputRule read_output(const Settings& settings) {
  const auto programs = settings.texts("programs");
  return {settings.value("safe"),
          settings.boolean("shared").value_or(false),
          {programs.begin(), programs.end()},
          settings.has("programs") && settings.require("safe")};
}

bool read_source_file(Site& site, const std::filesystem::path& path, ProgramDefinition& program,
                      const Location& place) {
  program.file_name = path.lexically_normal().string();
  auto source = read_text_file(path, site.limits.source_bytes);
  if (source) {
    program.source = std::move(*source);
  } else {
    const auto about = place.file == program.file_name ? "" : program.file_name + ": ";
    site.diagnostics.push_back({true, place, about + source.error().message});
  }
  return source.has_value();
}

bool read_inline_source(const Site& site, const Settings& settings, std::string_view text,
                        ProgramDefinition& program) {
  auto source = decode_text(text, site.limits.source_bytes);
  if (!source) {
    settings.error("source", source.error().message);
    return false;
  }
  const auto place = settings.location("source");
  // TOML drops a line end that directly follows the opening quotes.
  const bool starts_below = place.excerpt.ends_with("'''") || place.excerpt.ends_with(R"(""")");
  program.source = std::move(*source);
  program.file_name = place.file;
  program.line_offset =
      starts_below && text.find('\n') != std::string_view::npos ? place.line : place.line - 1;
  return true;
}

bool read_source(Site& site, const Settings& settings, ProgramDefinition& program) {
  const auto file = settings.text("file");
  const auto source = settings.text("source");
  if (settings.has("file") && settings.has("source")) {
    settings.error("source", "a program takes 'file' or 'source', not both");
    return false;
  }
  if (file)
    return read_source_file(site, site.info.folder / *file, program, settings.location("file"));
  if (source)
    return settings.require("dialect") && read_inline_source(site, settings, *source, program);
  if (settings.has("file") || settings.has("source")) return false;
  program.file_name = program.place.file;
  program.lacks_source = settings.has("dialect") && settings.has("options");
  if (!program.lacks_source) settings.error("file", std::string(source_needed));
  return program.lacks_source;
}

void read_bindings(const Settings& settings, ProgramDefinition& program) {
  for (const auto& point : settings.keys()) {
    const auto tag = settings.text(point);
    if (!tag) continue;
    program.bind[point] = *tag;
    program.bind_places[point] = settings.location(point);
  }
}

void add_programs(Site& site, const std::vector<Settings>& tables) {
  std::set<std::string> names;
  for (const auto& settings : tables) {
    settings.require("name");
    const auto name = settings.text("name");
    if (name && !names.insert(*name).second) {
      settings.error("name", fmt::format("there is a program {} already", in_quotes(*name)));
    } else if (const auto valid = check_program_name(name.value_or("unnamed")); !valid) {
      settings.error("name", valid.error().message);
    } else {
      add_program(site, settings, name.value_or(fmt::format("unnamed {}", site.programs.size())));
      continue;
    }
    settings.ignore_other_keys();
  }
}

}  // namespace

Status check_program_name(std::string_view name) {
  constexpr std::size_t longest_name = 64;
  if (name.size() > longest_name || !check_tag_name(name) || name.starts_with('.') ||
      name.find_first_of("/\\") != std::string_view::npos) {
    return invalid(fmt::format(
        "{} cannot be a program's name: it takes 1 to {} bytes, without /, \\, *, ?, control "
        "characters or a leading dot",
        in_quotes(name), longest_name));
  }
  return {};
}

void add_program(Site& site, const Settings& settings, std::string name) {
  using Definition = ProgramDefinition;
  Definition program{
      .name = std::move(name),
      .dialect = settings.text("dialect").value_or(""),
      .period =
          settings.duration("period", Definition::shortest_period, Definition::longest_period),
      .budget = settings.integer("budget", Definition::least_budget, Definition::greatest_budget)
                    .value_or(Definition::default_budget),
      .autostart = settings.boolean("autostart").value_or(true),
      .options = settings.table("options"),
      .resume = settings.boolean("resume").value_or(false),
      .place = settings.location(settings.has("dialect") ? "dialect" : "file")};
  read_bindings(settings.table("bind"), program);
  if (read_source(site, settings, program)) {
    site.programs.push_back(std::move(program));
  } else {
    program.options.ignore_other_keys();
  }
}

Site read_site(const Settings& settings, const std::filesystem::path& folder) {
  Site site{.info = {.folder = folder}, .settings = settings};
  read_gateway(site, settings.table("gateway"));
  read_limits(site.limits, settings.table("limits"));
  for (const auto& tag : settings.tables("tag")) add_tag(site, tag);
  add_programs(site, settings.tables("program"));
  const auto outputs = settings.table("outputs");
  for (const auto& tag : outputs.keys()) site.outputs[tag] = read_output(outputs.table(tag));
  return site;
}

Site load_site(const std::filesystem::path& path) {
  std::error_code ignored;
  const auto file = is_directory(path, ignored) ? path / site_file_name : path;
  return read_site(Settings::load(file), file.parent_path());
}

Site lone_program_site(const std::filesystem::path& file, const std::string& dialect) {
  Site site = read_site(Settings(), file.parent_path());
  const auto stem = file.stem().string();
  ProgramDefinition program{.name = check_program_name(stem) ? stem : "main",
                            .dialect = dialect,
                            .place = {.file = file.lexically_normal().string()}};
  if (read_source_file(site, file, program, program.place))
    site.programs.push_back(std::move(program));
  return site;
}

}  // namespace polygate
