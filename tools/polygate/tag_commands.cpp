#include <fmt/core.h>

#include "client.h"
#include "polygate/messages.h"
#include "polygate/text.h"
#include "polygate/units.h"
#include "polygate/v1/tags.pb.h"

namespace polygate::cli {
namespace {

Json to_json(const v1::Tag& tag) {
  const auto reading = from_message(tag.reading());
  return Json::object({{"name", tag.name()},
                       {"value", Json::of(reading.value)},
                       {"quality", name_of(reading.quality)},
                       {"time", reading.time},
                       {"type", name_of(type_of(reading.value))},
                       {"unit", tag.unit()},
                       {"writable", tag.writable()},
                       {"retained", tag.retained()},
                       {"forced", tag.forced()}});
}

std::vector<std::string> to_row(const v1::Tag& tag) {
  const auto reading = from_message(tag.reading());
  return {tag.name(), describe(reading, tag.forced()), tag.unit(),
          std::string(name_of(type_of(reading.value))),
          fmt::format("{}{}", tag.writable() ? "writable" : "read-only",
                      tag.retained() ? ", retained" : "")};
}

Status convert_unit(v1::Tag& tag, const std::string& unit) {
  if (unit.empty()) return {};
  const auto number = as_number(from_message(tag.reading()).value);
  const auto conversion = find_conversion(tag.unit(), unit);
  if (!number || !conversion) {
    return invalid(fmt::format("cannot convert {} from {} to {}", in_quotes(tag.name()),
                               tag.unit().empty() ? "no unit" : in_quotes(tag.unit()),
                               in_quotes(unit)));
  }
  // Twelve digits keep all that was measured, and none of the arithmetic's dust.
  tag.mutable_reading()->mutable_value()->set_real_value(
      std::strtod(fmt::format("{:.12g}", (*conversion)(*number)).c_str(), nullptr));
  tag.set_unit(unit);
  return {};
}

void print_change(const v1::Tag& tag, Format format) {
  if (format == Format::json) return print_line(to_json(tag));
  const auto reading = from_message(tag.reading());
  print_line(fmt::format("{} {} = {}", format_time(reading.time), printable(tag.name()),
                         describe(reading, tag.forced())));
}

}  // namespace

Exit get(const Remote& remote, const std::string& tag, const std::string& unit) {
  v1::GetTagRequest request;
  request.set_name(tag);
  auto response = Client(remote).call<v1::GetTagResponse>(request);
  if (!response) return fail(response.error());
  if (const auto converted = convert_unit(*response->mutable_tag(), unit); !converted)
    return fail(converted.error());
  if (remote.format == Format::json) {
    print_line(to_json(response->tag()));
    return Exit::done;
  }
  const auto reading = from_message(response->tag().reading());
  print_line(printable(format_value(reading.value)));
  if (response->tag().forced()) remark("warning: it is forced");
  if (reading.quality != Quality::good) {
    remark(fmt::format("warning: its quality is {}, since {}", name_of(reading.quality),
                       format_time(reading.time)));
  }
  return Exit::done;
}

// The gateway knows the tag's type, so it does the parsing.
Exit set(const Remote& remote, const std::string& tag, const std::string& value) {
  v1::WriteTagRequest request;
  request.set_name(tag);
  request.mutable_value()->set_text_value(value);
  const auto response = Client(remote).call<v1::WriteTagResponse>(request);
  if (!response) return fail(response.error());
  if (remote.format == Format::json) print_line(Json::object({{"name", tag}, {"written", true}}));
  return Exit::done;
}

Exit list_tags(const Remote& remote, const std::string& pattern) {
  const Client client(remote);
  v1::ListTagsRequest request;
  request.set_pattern(pattern);
  std::vector<Json> items;
  std::vector<std::vector<std::string>> rows = {{"TAG", "VALUE", "UNIT", "TYPE", "ACCESS"}};
  do {
    const auto page = client.call<v1::ListTagsResponse>(request);
    if (!page) return fail(page.error());
    for (const auto& tag : page->tags()) {
      remote.format == Format::json ? items.push_back(to_json(tag)) : rows.push_back(to_row(tag));
    }
    request.set_page_token(page->next_page_token());
  } while (!request.page_token().empty());
  remote.format == Format::json ? print_line(Json::array(items)) : print_table(rows);
  return Exit::done;
}

Exit watch(const Remote& remote, const std::vector<std::string>& patterns, std::size_t count) {
  v1::WatchTagsRequest request;
  for (const auto& pattern : patterns) request.add_patterns(pattern);
  std::size_t printed = 0;
  const auto ended =
      Client(remote).stream<v1::WatchTagsResponse>(request, [&](const auto& response) {
        if (response.tags().empty()) remark("no tag matches yet; waiting");
        for (const auto& tag : response.tags()) {
          print_change(tag, remote.format);
          if (++printed == count) return false;
        }
        flush_output();
        return true;
      });
  return ended ? Exit::done : fail(ended.error());
}

}  // namespace polygate::cli
