#pragma once

#include "commands.h"
#include "polygate/bus.h"
#include "polygate/text.h"

// Results that are printed either for people or as JSON.

namespace polygate::cli {

inline Exit print(const Remote& remote, const Json& json, const std::string& text) {
  remote.format == Format::json ? print_line(json) : print_line(printable(text));
  return Exit::done;
}

/// A table, or an array.
class Listing {
 public:
  explicit Listing(std::vector<std::string> header) : rows_{std::move(header)} {}

  void add(Json item, std::vector<std::string> row) {
    items_.push_back(std::move(item));
    rows_.push_back(std::move(row));
  }

  Exit print(const Remote& remote) const {
    remote.format == Format::json ? print_line(Json::array(items_)) : print_table(rows_);
    return Exit::done;
  }

 private:
  std::vector<Json> items_;
  std::vector<std::vector<std::string>> rows_;
};

/// Of a v1::Role.
inline std::string name_of_role(int role) {
  const auto index = static_cast<std::size_t>(role) - 1;
  return std::string(index < role_names.size() ? role_names[index] : "nobody");
}

}  // namespace polygate::cli
