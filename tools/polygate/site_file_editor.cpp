#include "site_file_editor.h"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <sstream>

#include "output.h"
#include "polygate/json.h"
#include "polygate/messages.h"
#include "polygate/settings.h"
#include "polygate/v1/programs.pb.h"
#include "site.h"

namespace polygate::cli {
namespace {

std::string to_text(const toml::table& table) {
  std::ostringstream text;
  text << toml::toml_formatter(table, toml::format_flags::allow_unicode_strings |
                                          toml::format_flags::allow_multi_line_strings)
       << "\n";
  return text.str();
}

bool has_headers(const toml::node& node) {
  const auto* const array = node.as_array();
  if (array != nullptr) return !array->empty() && has_headers(array->front());
  return node.is_table() && !node.as_table()->is_inline();
}

// A table's parts may stand apart, with other tables and comments between them.
void blank_out(const toml::node& node, std::vector<std::string>& lines) {
  const auto& place = node.source();
  if (!has_headers(node)) {
    for (auto line = place.begin.line; line <= place.end.line; ++line) lines.at(line - 1).clear();
  } else if (const auto* const table = node.as_table()) {
    lines.at(place.begin.line - 1).clear();
    for (const auto& entry : *table) blank_out(entry.second, lines);
  } else {
    for (const auto& element : *node.as_array()) blank_out(element, lines);
  }
}

}  // namespace

std::string program_table(const v1::ProgramDefinition& program, const std::string& file) {
  toml::table entry{{"name", program.name()}, {"file", file}, {"dialect", program.dialect()}};
  if (program.has_period()) entry.insert("period", format_duration(from_message(program.period())));
  if (const auto budget = static_cast<std::int64_t>(program.budget());
      budget != ProgramDefinition::default_budget)
    entry.insert("budget", budget);
  if (!program.autostart()) entry.insert("autostart", false);
  if (program.resume()) entry.insert("resume", true);
  toml::table bind;
  for (const auto& binding : program.bind()) bind.insert(binding.first, binding.second);
  if (!bind.empty()) entry.insert("bind", std::move(bind));
  if (auto options = toml::parse(program.options()); !options.empty())
    entry.insert("options", std::move(options));
  return to_text(toml::table{{"program", toml::array{std::move(entry)}}});
}

std::string with_programs(const std::string& site_file, std::map<std::string, std::string> tables) {
  auto site = toml::parse(site_file);
  auto* const programs = site["program"].as_array();
  if (programs != nullptr && !has_headers(*programs)) {
    for (auto& program : *programs) program.as_table()->is_inline(false);
    if (programs->empty()) site.erase("program");
    return with_programs(to_text(site), std::move(tables));
  }
  auto lines = lines_of(site_file);
  for (auto& line : lines) line += '\n';
  for (std::size_t index = 0; programs != nullptr && index < programs->size(); ++index) {
    const auto& program = *programs->at(index).as_table();
    const auto replacement = tables.extract(program["name"].value_or(std::string()));
    if (!replacement) continue;
    blank_out(program, lines);
    lines.at(program.source().begin.line - 1) = replacement.mapped();
  }
  std::string text;
  for (const auto& line : lines) text += line;
  for (const auto& added : tables) text += "\n" + added.second;
  return text;
}

// A shell eats the quotes of `--option port="com1"`, so what is not TOML as it stands is text.
std::string as_toml(const std::string& option) {
  if (Settings::parse(option, "").take_diagnostics().empty()) return option;
  const auto equals = option.find('=');
  return fmt::format("{} = {}", option.substr(0, equals), Json(option.substr(equals + 1)).text());
}

}  // namespace polygate::cli
