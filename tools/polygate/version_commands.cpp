#include <fmt/core.h>

#include <charconv>
#include <dtl/dtl.hpp>
#include <map>
#include <set>
#include <sstream>

#include "changes.h"
#include "client.h"
#include "includes.h"
#include "listing.h"
#include "polygate/messages.h"
#include "polygate/v1/programs.pb.h"

namespace polygate::cli {
namespace {

/// One side of a comparison. A file has no settings.
struct Side {
  std::string label;
  std::string source;
  std::optional<std::string> settings;
  IncludedFiles includes;
  std::uint64_t parent = 0;
};

std::string settings_of(const v1::ProgramDefinition& program) {
  auto text =
      fmt::format("dialect = {}\nautostart = {}\nresume = {}\nbudget = {}\n", program.dialect(),
                  program.autostart(), program.resume(), program.budget());
  if (program.has_period())
    text += fmt::format("period = {}\n", format_duration(from_message(program.period())));
  for (const auto& [point, tag] :
       std::map<std::string, std::string>(program.bind().begin(), program.bind().end()))
    text += fmt::format("bind.{} = {}\n", point, tag);
  return text + program.options();
}

Result<Side> fetch(const Client& client, const std::string& program, std::uint64_t version) {
  v1::GetProgramVersionRequest request;
  request.set_name(program);
  request.set_version(version);
  const auto response = client.call<v1::GetProgramVersionResponse>(request);
  if (!response) return failure(response.error());
  const auto& definition = response->definition();
  return Side{fmt::format("{}@{}", program, response->version().number()), definition.source(),
              settings_of(definition),
              IncludedFiles(definition.includes().begin(), definition.includes().end()),
              response->version().parent()};
}

std::optional<std::uint64_t> as_version(std::string_view text) {
  std::uint64_t number = 0;
  const auto read = std::from_chars(text.begin(), text.end(), number);
  return read.ec == std::errc() && read.ptr == text.end() ? std::optional(number) : std::nullopt;
}

Result<Side> side_of(const Client& client, const std::string& program, const std::string& name) {
  if (const auto version = as_version(name)) return fetch(client, program, *version);
  auto source = read_text_file(name, largest_upload);
  if (!source) return invalid(name + ": " + source.error().message);
  return Side{name, std::move(*source), std::nullopt, find_includes(name, "", program, "")};
}

std::string unified(const std::string& left_name, const std::string& left,
                    const std::string& right_name, const std::string& right) {
  dtl::Diff<std::string> difference(lines_of(left), lines_of(right));
  difference.onHuge();
  difference.compose();
  if (difference.getEditDistance() == 0) return {};
  difference.composeUnifiedHunks();
  std::ostringstream text;
  text << "--- " << left_name << "\n+++ " << right_name << "\n";
  difference.printUnifiedFormat(text);
  return text.str();
}

std::string compare(Side left, Side right) {
  const auto part = [&](const std::string& name, const std::string& before,
                        const std::string& after) {
    return unified(left.label + name, before, right.label + name, after);
  };
  auto text = part("", left.source, right.source);
  if (left.settings && right.settings) text += part(" (settings)", *left.settings, *right.settings);
  std::set<std::string> names;
  for (const auto* side : {&left, &right}) {
    for (const auto& file : side->includes) names.insert(file.first);
  }
  for (const auto& name : names)
    text += part("/" + name, left.includes[name], right.includes[name]);
  return text;
}

}  // namespace

Exit list_versions(const Remote& remote, const std::string& program) {
  v1::ListProgramVersionsRequest request;
  request.set_name(program);
  const auto response = Client(remote).call<v1::ListProgramVersionsResponse>(request);
  if (!response) return fail(response.error());
  Listing listing({"VERSION", "TIME", "AUTHOR", "FILE", "COMMENT"});
  for (const auto& version : response->versions()) {
    const bool runs = version.number() == response->running();
    const auto time = from_message(version.time());
    listing.add(
        Json::object({{"version", version.number()},
                      {"parent", version.parent()},
                      {"running", runs},
                      {"time", time},
                      {"author", version.author()},
                      {"file", version.file_name()},
                      {"comment", version.comment()}}),
        {fmt::format("{}{}", version.number(), runs ? " (running)" : ""), to_the_second(time),
         version.author().empty() ? "(the site)" : version.author(),
         std::filesystem::path(version.file_name()).filename().string(), version.comment()});
  }
  return listing.print(remote);
}

Exit diff(const Remote& remote, const std::string& program, const std::vector<std::string>& sides) {
  // From the older to the newer: a version comes before what runs, and a file after it.
  auto names = sides;
  if (names.size() < 2)
    names.insert(names.empty() || as_version(names[0]) ? names.end() : names.begin(), "0");
  const Client client(remote);
  const auto right = side_of(client, program, names.back());
  if (!right) return fail(right.error());
  if (sides.empty() && right->parent == 0)
    return fail(in_quotes(program) + " has no earlier version");
  const auto left = sides.empty() ? fetch(client, program, right->parent)
                                  : side_of(client, program, names.front());
  if (!left) return fail(left.error());

  const auto text = compare(*left, *right);
  if (remote.format == Format::json) {
    print_line(Json::object(
        {{"from", left->label}, {"to", right->label}, {"same", text.empty()}, {"diff", text}}));
  } else if (text.empty()) {
    remark(fmt::format("{} and {} are the same", left->label, right->label));
  } else {
    for (const auto& line : lines_of(text)) print_source_line(line);
  }
  return Exit::done;
}

}  // namespace polygate::cli
