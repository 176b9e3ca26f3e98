#pragma once

#include <string>
#include <vector>

#include "polygate/bus.h"
#include "polygate/json.h"

namespace polygate::v1 {
class EventFilter;
}

namespace polygate::cli {

/// `kinds` are among event_kind_names.
v1::EventFilter filter_of(const std::vector<std::string>& kinds, const std::string& source);

/// An event in plain types, for printing and matching.
struct EventView {
  explicit EventView(const v1::Event& event);

  /// `fault pump: text`, safe for a terminal. A log event shows its severity in place of its kind.
  std::string summary() const;
  /// The summary after the time.
  std::string line() const;
  /// `members` come first.
  Json json(std::vector<Json::Member> members = {}) const;

  std::uint64_t sequence;
  WallTime time;
  std::string_view kind;
  std::string_view severity;
  std::string source;
  std::string text;
  std::vector<Report::Field> fields;
};

}  // namespace polygate::cli
