#include "selection.h"

#include <fmt/format.h>

#include "polygate/text.h"

namespace polygate::collector {
namespace {

constexpr int most_names = 100;
constexpr std::size_t longest_text = 1000;

std::string escaped_for_like(std::string_view text) {
  if (text.size() > longest_text)
    throw Refusal(ErrorCode::invalid_argument,
                  fmt::format("a pattern or a search has at most {} bytes", longest_text));
  std::string escaped;
  for (const char character : text) {
    if (character == '%' || character == '_' || character == '!') escaped += '!';
    escaped += character;
  }
  return escaped;
}

}  // namespace

std::string Parameters::add(Cell cell) {
  cells_.push_back(std::move(cell));
  return fmt::format("${}", cells_.size());
}

std::string Parameters::selects(const v1::GatewaySelection& selection) {
  if (selection.names_size() > most_names || selection.labels().size() > most_labels)
    throw Refusal(
        ErrorCode::invalid_argument,
        fmt::format("a selection has at most {} names and {} labels", most_names, most_labels));
  std::vector<std::string> names;
  for (const auto& name : selection.names()) {
    auto pattern = escaped_for_like(lower_case(name));
    std::ranges::replace(pattern, '*', '%');
    std::ranges::replace(pattern, '?', '_');
    names.push_back(has_wildcard(name) ? fmt::format("g.name LIKE {} ESCAPE '!'", add(pattern))
                                       : "g.name = " + add(name));
  }
  auto condition = names.empty() ? "1 = 1" : fmt::format("({})", fmt::join(names, " OR "));
  for (const auto& label : selection.labels()) {
    const auto key = add(label.first);
    condition += fmt::format(
        " AND EXISTS (SELECT 1 FROM labels WHERE gateway = g.id AND key = {} AND value = {})", key,
        add(label.second));
  }
  return condition;
}

std::string Parameters::contains(std::string_view column, std::string_view text) {
  if (text.empty()) return "1 = 1";
  return fmt::format("lower({}) LIKE lower({}) ESCAPE '!'", column,
                     add("%" + escaped_for_like(text) + "%"));
}

std::string Parameters::is_online(WallTime now) {
  return fmt::format("coalesce(g.holder, 0) IN (SELECT id FROM collectors WHERE seen > {})",
                     add(now - collector_patience));
}

std::int64_t gateway_id(Sql& sql, const std::string& name) {
  const auto id = sql.number("SELECT id FROM gateways WHERE name = $1", {name});
  if (id == 0) throw Refusal(ErrorCode::not_found, "there is no gateway " + in_quotes(name));
  return id;
}

void check_names(Sql& sql, const v1::GatewaySelection& selection) {
  for (const auto& name : selection.names()) {
    if (!has_wildcard(name)) gateway_id(sql, name);
  }
}

}  // namespace polygate::collector
