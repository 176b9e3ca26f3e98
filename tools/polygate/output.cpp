#include "output.h"

#include <fmt/core.h>

#include <cstdio>
#include <sstream>

#include "polygate/text.h"

namespace polygate::cli {
namespace {

// main() looks for write errors once, at the end.
void write(std::FILE* file, std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), file);
}

}  // namespace

void print_line(std::string_view line) {
  write(stdout, line);
  write(stdout, "\n");
}

void print_table(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const auto& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      widths[column] = std::max(widths[column], count_characters(printable(row[column])));
    }
  }
  for (const auto& row : rows) {
    std::string line;
    for (std::size_t column = 0; column < row.size(); ++column) {
      const auto cell = printable(row[column]);
      line += cell + std::string(widths[column] + 2 - count_characters(cell), ' ');
    }
    print_line(line.substr(0, line.find_last_not_of(' ') + 1));
  }
}

void print_source_line(std::string_view line) {
  std::string text;
  for (auto tab = line.find('\t'); tab != std::string_view::npos; tab = line.find('\t')) {
    text += printable(line.substr(0, tab)) + '\t';
    line.remove_prefix(tab + 1);
  }
  print_line(text + printable(line));
}

std::string shell_word(std::string_view word) {
  std::string text;
  for (const char character : printable(word)) {
    if (std::string_view(" !\"#$&'()*;<>?[\\]^`{|}~").find(character) != std::string_view::npos)
      text += '\\';
    text += character;
  }
  return text;
}

std::vector<std::string> lines_of(const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

void flush_output() { std::fflush(stdout); }

void remark(std::string_view text) {
  flush_output();
  write(stderr, fmt::format("polygate: {}\n", printable(text)));
}

Exit fail(std::string_view message, Exit status) {
  remark(fmt::format("error: {}", message));
  return status;
}

void print_diagnostics(const Diagnostics& diagnostics) {
  flush_output();
  for (const auto& diagnostic : diagnostics) write(stderr, format_diagnostic(diagnostic));
}

Json to_json(const Diagnostics& diagnostics) {
  std::vector<Json> items;
  for (const auto& [is_error, location, message] : diagnostics) {
    items.push_back(Json::object({{"severity", is_error ? "error" : "warning"},
                                  {"file", location.file},
                                  {"line", location.line + location.line_offset},
                                  {"column", location.column},
                                  {"message", message}}));
  }
  return Json::array(items);
}

std::string describe(const Value& value) {
  const auto text = format_value(value);
  return type_of(value) == ValueType::text ? '"' + printable(text) + '"' : text;
}

std::string describe(const Reading& reading, bool is_forced) {
  if (is_forced) return describe(reading.value) + " (forced)";
  if (reading.quality == Quality::good) return describe(reading.value);
  return fmt::format("{} ({})", describe(reading.value), name_of(reading.quality));
}

}  // namespace polygate::cli
