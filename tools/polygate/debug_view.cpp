#include "debug_view.h"

#include <fmt/core.h>

#include <charconv>

#include "polygate/messages.h"
#include "polygate/text.h"
#include "polygate/v1/programs.pb.h"
#include "polygate/v1/tags.pb.h"

namespace polygate::cli {
namespace {

struct Shown {
  std::string name;
  Reading reading;
  bool is_forced = false;
};

Json to_json(const google::protobuf::RepeatedPtrField<v1::SourceLine>& places) {
  std::vector<Json> items;
  for (const auto& place : places)
    items.push_back(Json::object({{"file", place.file()}, {"line", place.line()}}));
  return Json::array(items);
}

Value value_of(const v1::EventField& local) {
  return from_message(local.value()).value_or(Value());
}

/// Those under `prefix`, by their names without it.
Status add_tags(std::vector<Shown>& values, const Client& client, const std::string& prefix,
                const std::string& pattern) {
  v1::ListTagsRequest request;
  request.set_pattern(prefix.empty() ? pattern : prefix + "*");
  do {
    const auto page = client.call<v1::ListTagsResponse>(request);
    if (!page) return failure(page.error());
    for (const auto& tag : page->tags()) {
      const auto name = tag.name().substr(prefix.size());
      if (matches(lower_case(pattern), lower_case(name)))
        values.push_back({name, from_message(tag.reading()), tag.forced()});
    }
    request.set_page_token(page->next_page_token());
  } while (!request.page_token().empty());
  return {};
}

}  // namespace

Result<v1::SourceLine> parse_place(std::string_view text) {
  const auto start = text.rfind(':') + 1;
  std::uint32_t line = 0;
  const auto read = std::from_chars(text.begin() + start, text.end(), line);
  if (read.ec != std::errc() || read.ptr != text.end() || line == 0)
    return invalid(in_quotes(text) + " is neither LINE nor FILE:LINE");
  v1::SourceLine place;
  place.set_file(std::string(text.substr(0, start == 0 ? 0 : start - 1)));
  place.set_line(line);
  return place;
}

std::string describe(const v1::SourceLine& place) {
  return fmt::format("{}{}", place.file().empty() ? "line " : place.file() + ":", place.line());
}

const std::vector<std::string>& DebugView::lines_in(const std::string& file) {
  if (sources_.empty()) {
    v1::GetProgramVersionRequest request;
    request.set_name(program_);
    const auto version = client_.call<v1::GetProgramVersionResponse>(request).value_or(
        v1::GetProgramVersionResponse());
    sources_[""] = lines_of(version.definition().source());
    for (const auto& include : version.definition().includes())
      sources_[std::filesystem::path(include.first).filename().string()] = lines_of(include.second);
  }
  return sources_[lower_case(file)];
}

void DebugView::show(const v1::Inspection& inspection) {
  if (format_ == Format::json) {
    std::vector<Json::Member> locals;
    for (const auto& local : inspection.locals())
      locals.emplace_back(local.name(), Json::of(value_of(local)));
    return print_line(Json::object({{"paused", inspection.paused()},
                                    {"stack", to_json(inspection.stack())},
                                    {"locals", Json::object(locals)}}));
  }
  std::string lead = inspection.paused() ? "paused at" : "at";
  if (inspection.stack().empty()) print_line(std::string("no statement is in progress"));
  for (const auto& place : inspection.stack()) {
    const auto& lines = lines_in(place.file());
    const auto text = place.line() - 1 < lines.size() ? trimmed(lines[place.line() - 1]) : "";
    print_source_line(
        fmt::format("{} {}: {}", std::exchange(lead, "  called from"), describe(place), text));
  }
  for (const auto& local : inspection.locals())
    print_line(fmt::format("  {} = {}", printable(local.name()), describe(value_of(local))));
}

void DebugView::show(const v1::Breakpoints& breakpoints) const {
  if (format_ == Format::json)
    return print_line(Json::object({{"breakpoints", to_json(breakpoints.lines())}}));
  std::string text;
  for (const auto& place : breakpoints.lines())
    text += (text.empty() ? "" : ", ") + describe(place);
  print_line(printable("breakpoints: " + (text.empty() ? "none" : text)));
}

Status DebugView::list(const v1::Inspection& inspection) {
  constexpr std::size_t around = 5;
  if (inspection.stack().empty()) return invalid("no statement is in progress");
  const auto& lines = lines_in(inspection.stack(0).file());
  const std::size_t here = inspection.stack(0).line();
  for (auto line = std::max(here, around + 1) - around;
       line <= std::min(here + around, lines.size()); ++line) {
    format_ == Format::json ? print_line(Json::object({{"line", line}, {"text", lines[line - 1]}}))
                            : print_source_line(fmt::format("{}{:5}  {}", line == here ? ">" : " ",
                                                            line, lines[line - 1]));
  }
  return {};
}

Status DebugView::show_values(const v1::Inspection& inspection, const std::string& pattern) const {
  std::vector<Shown> values;
  for (const auto& local : inspection.locals()) {
    if (matches(lower_case(pattern), lower_case(local.name())))
      values.push_back({local.name(), {value_of(local), Quality::good}});
  }
  auto found = add_tags(values, client_, program_ + "/", pattern);
  if (found && values.empty()) found = add_tags(values, client_, "", pattern);
  if (!found) return found;
  if (values.empty()) return invalid("no variable or tag matches " + in_quotes(pattern));
  for (const auto& one : values) {
    format_ == Format::json ? print_line(Json::object({{"name", one.name},
                                                       {"value", Json::of(one.reading.value)},
                                                       {"quality", name_of(one.reading.quality)},
                                                       {"forced", one.is_forced}}))
                            : print_line(fmt::format("{} = {}", printable(one.name),
                                                     describe(one.reading, one.is_forced)));
  }
  return {};
}

}  // namespace polygate::cli
