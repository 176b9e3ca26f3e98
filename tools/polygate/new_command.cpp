#include <fmt/core.h>

#include <map>

#include <algorithm>

#include "commands.h"
#include "polygate/text.h"
#include "polygate/whole_file.h"
#include "simulation.h"
#include "site_file_editor.h"

namespace polygate::cli {
namespace {

namespace fs = std::filesystem;
using Files = std::map<std::string, std::string>;

constexpr std::string_view tank_script = R"(# Fills a tank from 200 to 320 cm;

read_io 2,l,1;           # the level;
if l < 200 { p = 1; };
if l > 320 { p = 0; };
write_io 1,1,p;
end;
)";

constexpr std::string_view tank_tables = R"(
[[tag]]
name = "tank.level"
type = "int"
unit = "cm"
initial = 250

[[tag]]
name = "tank.pump"
type = "bool"

[[program]]
name = "tank"
file = "tank.grd"
period = "100ms"
bind = { AN1 = "tank.level", O1 = "tank.pump" }
)";

constexpr std::string_view tank_cases = R"([[case]]
name = "the pump runs from the low level to the high one"
site = "."
step = [
  { at = "1s", expect = { "tank.pump" = false } },
  { at = "2s", set = { "tank.level" = 199 }, expect = { "tank.pump" = true } },
  { at = "3s", set = { "tank.level" = 320 }, expect = { "tank.pump" = true } },
  { at = "4s", set = { "tank.level" = 321 }, expect = { "tank.pump" = false } },
]
)";

constexpr std::string_view first_case = R"([[case]]
name = "nothing faults in the first minute"
site = "."
step = [{ at = "1m", expect_events = [{ kind = "fault", count = 0 }] }]
)";

constexpr std::string_view site_form = R"([gateway]
name = {}
timezone = "UTC"

# The tags below stand in for the field. Check their types: where a dialect does not declare one,
# it is a guess. To use a device, describe it like this, and bind a point to the tag plc/level.
#
# [[modbus.device]]
# name = "plc"
# address = "tcp://192.168.1.10:502"
# points = [{{ name = "level", register = "holding:0" }}]
{}
[archive]
tags = [{}]
quota_bytes = 1_000_000_000

[hmi]
listen = "127.0.0.1:8443"
)";

// A string of JSON is one of TOML too.
std::string in_toml(std::string_view text) { return Json(text).text(); }

/// Users' programs, with a memory tag for each of their points.
class Import {
 public:
  Status add(const fs::path& file, const NewOptions& options, const PluginCatalog& catalog) {
    std::string settings;
    for (const auto& option : options.options) settings.append(as_toml(option)).append("\n");
    Site site = lone_program_site(file, options.dialect);
    for (auto& program : site.programs) program.options = Settings::parse(settings, "--option");
    Simulation simulation(site, catalog, {});
    const auto diagnostics = simulation.load();
    if (has_errors(diagnostics)) print_diagnostics(diagnostics);
    if (has_errors(diagnostics)) return invalid(file.string() + " has errors; nothing is written");
    const auto program = simulation.gateway().programs().programs().front();
    const auto& definition = program->definition;
    for (std::size_t index = 0; index < program->point_tags.size(); ++index) {
      const auto& point = program->code->points[index];
      if (!point.optional && !program->traits().finds(index))
        types_.emplace(program->point_tags[index], point.type);
    }
    programs_ +=
        fmt::format("\n[[program]]\nname = {}\nfile = {}\ndialect = {}\n", in_toml(definition.name),
                    in_toml(file.filename().string()), in_toml(definition.dialect));
    if (!settings.empty()) programs_ += "[program.options]\n" + settings;
    names_.push_back(definition.name);

    const auto source = read_file(file, 64 << 20);
    if (!source) return failure(source.error());
    if (!files_.emplace(file.filename().string(), *source).second)
      return invalid(fmt::format("two files are named {}", in_quotes(file.filename().string())));
    return add_includes(definition.includes);
  }

  Files finish(const std::string& name) && {
    std::string tags;
    std::string archived;
    for (const auto& [tag, type] : types_) {
      const auto is_its = [&tag = tag](const auto& program) {
        return tag.starts_with(program + "/");
      };
      if (std::ranges::any_of(names_, is_its)) continue;
      tags += fmt::format("\n[[tag]]\nname = {}\ntype = \"{}\"\n", in_toml(tag), name_of(type));
      archived += fmt::format("{}{}", archived.empty() ? "" : ", ", in_toml(tag));
    }
    files_[std::string(site_file_name)] =
        fmt::format(site_form, in_toml(name), tags + programs_, archived);
    files_["cases.toml"] = first_case;
    return std::move(files_);
  }

 private:
  Status add_includes(const IncludedFiles& includes) {
    for (const auto& [name, text] : includes) {
      const auto path = fs::path(name).lexically_normal();
      if (path.is_absolute() || *path.begin() == "..")
        return invalid(
            fmt::format("the included file {} would lie outside the site", in_quotes(name)));
      if (files_.emplace(name, text).first->second != text)
        return invalid(fmt::format("two files are named {}", in_quotes(name)));
    }
    return {};
  }

  Files files_;
  std::map<std::string, ValueType> types_;
  std::vector<std::string> names_;
  std::string programs_;
};

Result<Files> files_for(const NewOptions& options) {
  const auto name = printable((absolute(fs::path(options.folder)) / "")
                                  .lexically_normal()
                                  .parent_path()
                                  .filename()
                                  .string());
  if (options.programs.empty())
    return Files{{std::string(site_file_name),
                  fmt::format(site_form, in_toml(name), tank_tables, "\"tank.*\"")},
                 {"tank.grd", std::string(tank_script)},
                 {"cases.toml", std::string(tank_cases)}};
  const PluginCatalog catalog(PluginCatalog::standard_folders());
  Import imported;
  for (const auto& program : options.programs) {
    if (const auto added = imported.add(program, options, catalog); !added)
      return failure(added.error());
  }
  return std::move(imported).finish(name);
}

}  // namespace

Exit new_site(const NewOptions& options, Format format) {
  const fs::path folder = options.folder;
  if (folder.empty()) return fail("a site needs a folder", Exit::usage);
  if (exists(folder) && !(is_directory(folder) && fs::is_empty(folder)))
    return fail(folder.string() + " exists, and is not an empty folder");
  const auto files = files_for(options);
  if (!files) return fail(files.error());
  std::vector<Json> names;
  for (const auto& [name, content] : *files) {
    if (const auto written = write_whole_file(folder / name, content, 0644); !written)
      return fail(written.error());
    names.emplace_back(name);
    if (format == Format::text) print_line(printable((folder / name).string()));
  }
  // Such as of an output that two of the programs share.
  const PluginCatalog catalog(PluginCatalog::standard_folders());
  const Site site = load_site(folder);
  const auto diagnostics = Simulation(site, catalog, {}).load();
  print_diagnostics(diagnostics);
  if (has_errors(diagnostics)) return fail("the site is written, but needs mending");
  if (format == Format::json) print_line(Json::object({{"files", Json::array(names)}}));
  if (format == Format::text)
    remark(fmt::format(
        "next: check the tags' types, `polygate test {0}`, and `polygate serve {0} --data DIR`",
        shell_word(folder.string())));
  return Exit::done;
}

}  // namespace polygate::cli
