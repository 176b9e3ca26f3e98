#include "program_loader.h"

#include <fmt/core.h>

#include <algorithm>

#include "polygate/text.h"
#include "polygate/units.h"

namespace polygate {
namespace {

// These lists stay for as long as the program does, and a site may have a thousand programs.
void trim(CompiledProgram& code) {
  code.variables.shrink_to_fit();
  for (auto& section : code.description.sections) {
    for (auto& group : section.groups) group.items.shrink_to_fit();
  }
}

std::unique_ptr<CompiledProgram> compile(const Dialect& dialect, LoadedProgram& program,
                                         const Site& site, Diagnostics& diagnostics) {
  auto& definition = program.definition;
  std::unique_ptr<CompiledProgram> code;
  Diagnostics found;
  try {
    code = dialect.compile(
        {definition.file_name, definition.source, definition.options, definition.bind,
         program.period, site.limits.program_memory_bytes, definition.name, definition.autostart,
         site.info.folder, site.limits.source_bytes, &definition.includes},
        found);
  } catch (...) {
    found.push_back({true,
                     {.file = definition.file_name},
                     "the compiler failed: " + describe_current_exception()});
  }
  for (auto& diagnostic : found) diagnostic.location = within_file(diagnostic.location, definition);
  append(diagnostics, std::move(found));
  if (code) trim(*code);
  return code;
}

void apply_period(LoadedProgram& program, Diagnostics& diagnostics) {
  const auto own = program.traits().period;
  if (!own) return;
  if (program.definition.period && *own != program.period) {
    diagnostics.push_back({true, program.definition.place,
                           fmt::format("'period' is {}, but the program's options make it {}",
                                       format_duration(program.period), format_duration(*own))});
  }
  program.period = *own;
}

void check_bindings(const Dialect& dialect, const LoadedProgram& program,
                    Diagnostics& diagnostics) {
  const auto& definition = program.definition;
  std::vector<std::string_view> names;
  for (const auto& point : program.code->points) {
    names.emplace_back(point.name);
    if (point.other_name.empty() || point.other_name == point.name) continue;
    names.emplace_back(point.other_name);
    if (definition.bind.contains(point.name) && definition.bind.contains(point.other_name)) {
      diagnostics.push_back(
          {true, definition.place,
           fmt::format("{} and {} are one point, so only one of them can be bound",
                       in_quotes(point.name), in_quotes(point.other_name))});
    }
  }
  for (const auto& [point, tag] : definition.bind) {
    const auto declared = definition.bind_places.find(point);
    const bool inherited = declared == definition.bind_places.end();
    const auto& place = inherited ? definition.place : declared->second;
    if (const auto valid = check_tag_name(tag); !valid) {
      diagnostics.push_back({true, place, valid.error().message});
    } else if (std::find(names.begin(), names.end(), point) == names.end()) {
      diagnostics.push_back(
          {!inherited && !dialect.could_be_point(point), place,
           fmt::format("{} is bound, but the program {} has no such point{}", in_quotes(point),
                       in_quotes(definition.name), suggestion(point, names))});
    }
  }
}

std::string tag_of(const PointSpec& point, const ProgramDefinition& definition) {
  auto bound = definition.bind.find(point.other_name);
  if (bound == definition.bind.end()) bound = definition.bind.find(point.name);
  if (bound != definition.bind.end()) return bound->second;
  return point.own ? definition.name + "/" + point.name : point.name;
}

std::optional<std::string> problem_with(const PointSpec& point, const std::string& tag,
                                        const Tags& tags) {
  const auto id = tags.find(tag);
  if (!id && tag != point.name) {
    return fmt::format("the point {} is bound to {}, and there is no such tag",
                       in_quotes(point.name), in_quotes(tag));
  }
  if (point.optional) return std::nullopt;
  if (!id) {
    return fmt::format("no tag backs the point {}; bind it, or declare a tag of that name",
                       in_quotes(point.name));
  }
  const auto& spec = tags.spec(*id);
  if (point.written && !spec.writable) {
    return fmt::format("the program writes the point {}, but the tag {} is read-only",
                       in_quotes(point.name), in_quotes(tag));
  }
  if (point.unit && !spec.unit.empty() && !find_conversion(spec.unit, *point.unit)) {
    return fmt::format("the point {} takes {}, but the tag {} is in {}", in_quotes(point.name),
                       point.unit->empty() ? "no unit" : in_quotes(*point.unit), in_quotes(tag),
                       in_quotes(spec.unit));
  }
  if (as_number(zero_of(point.type)) && !as_number(zero_of(spec.type))) {
    return fmt::format("the point {} takes a number, but the tag {} is of type {}",
                       in_quotes(point.name), in_quotes(tag), name_of(spec.type));
  }
  return std::nullopt;
}

}  // namespace

std::string LoadedProgram::tag_name(std::size_t index) const {
  const auto& variables = code->variables;
  return definition.name + "/" + (index < variables.size() ? variables[index].name : "@state");
}

std::vector<std::string> LoadedProgram::tag_names() const {
  std::vector<std::string> names(code->variables.size() + 1);
  for (std::size_t index = 0; index < names.size(); ++index) names[index] = tag_name(index);
  return names;
}

std::string LoadedProgram::tag_behind(std::size_t point, const Tags& tags) const {
  const auto found = traits().found_tag(point);
  return found ? tags.spec(*found).name : point_tags[point];
}

std::set<std::string> LoadedProgram::written_tags(const Tags& tags) const {
  std::set<std::string> written;
  for (std::size_t index = 0; index < point_tags.size(); ++index) {
    const auto& point = code->points[index];
    if (point.written && !point.own) written.insert(tag_behind(index, tags));
  }
  return written;
}

const ProgramTraits& LoadedProgram::traits() const {
  static const ProgramTraits defaults;
  const auto* const own = dynamic_cast<const ProgramTraits*>(code.get());
  return own ? *own : defaults;
}

std::shared_ptr<const LoadedProgram> load_program(ProgramDefinition definition, PluginSet& plugins,
                                                  const Site& site, Diagnostics& diagnostics) {
  const auto dialect = plugins.load_dialect(definition.dialect, definition.file_name);
  if (!dialect) {
    diagnostics.push_back({true, definition.place, dialect.error().message});
    definition.options.ignore_other_keys();
    return nullptr;
  }
  auto program = std::make_shared<LoadedProgram>();
  program->period = definition.period.value_or((*dialect)->default_period());
  program->definition = std::move(definition);

  Diagnostics found;
  program->code = compile(**dialect, *program, site, found);
  program->definition.options.reject_unknown_keys();
  if (program->definition.lacks_source && !program->traits().needs_no_source) {
    found = {{true, program->definition.place, std::string(source_needed)}};
  } else if (program->code) {
    apply_period(*program, found);
    check_bindings(**dialect, *program, found);
    if (program->definition.resume && program->online() == nullptr)
      found.push_back({true, program->definition.place, "this dialect cannot resume a program"});
  }
  const bool failed = !program->code || has_errors(found);
  append(diagnostics, std::move(found));
  if (failed) return nullptr;

  for (const auto& point : program->code->points) {
    program->point_tags.push_back(tag_of(point, program->definition));
  }
  return program;
}

Diagnostics check_points(const LoadedProgram& program, const Tags& tags) {
  Diagnostics warnings;
  for (std::size_t index = 0; index < program.point_tags.size(); ++index) {
    const auto& point = program.code->points[index];
    if (program.traits().finds(index)) continue;
    if (auto problem = problem_with(point, program.point_tags[index], tags)) {
      warnings.push_back(
          {false, within_file(point.location, program.definition), std::move(*problem)});
    }
  }
  return warnings;
}

Location within_file(Location location, const ProgramDefinition& definition) {
  if (location.file == definition.file_name) location.line_offset = definition.line_offset;
  return location;
}

}  // namespace polygate
