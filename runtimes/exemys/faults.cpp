#include "faults.h"

#include <fmt/core.h>

#include <array>

#include "polygate/text.h"

namespace polygate::exemys {
namespace {

constexpr std::size_t most_line_faults = 100;
constexpr std::size_t most_faults_in_window = 10;
constexpr Duration window = std::chrono::minutes(1);

// In the order of Hazard.
constexpr std::array<std::string_view, 3> warnings = {
    "division by zero gives 0", "the square root of a negative number gives 0",
    "this SMS has no recipient; write_str 5 sets one"};

}  // namespace

void LineFaults::warn(int line, Hazard hazard) {
  if (is_news(line, hazard))
    report(line, Severity::warning, warnings.at(static_cast<std::size_t>(hazard)));
}

void LineFaults::index_out_of_range(int line, std::int64_t index, std::size_t last_index) {
  if (!is_news(line, Hazard::index)) return;
  report(line, Severity::error,
         fmt::format("the index {} is outside 1 to {}; a read gives 0 and a write is left out",
                     index, last_index));
}

bool LineFaults::is_news(int line, Hazard hazard) {
  return reported_.size() < most_line_faults && reported_.insert({line, hazard}).second;
}

void LineFaults::report(int line, Severity severity, std::string_view text) {
  const auto* const note = reported_.size() == most_line_faults ? "; no more lines are shown" : "";
  context_.report({EventKind::fault,
                   severity,
                   fmt::format("line {}: {}{}", line, text, note),
                   {{"line", std::int64_t{line}}}});
}

void ThrottledFaults::report(std::string text) {
  poll();
  if (count_ == 0) window_end_ = context_.clock().monotonic() + window;
  if (++count_ <= most_faults_in_window) context_.report(fault_report(std::move(text)));
}

void ThrottledFaults::close_window() {
  const auto count = std::exchange(count_, 0);
  if (count <= most_faults_in_window) return;
  context_.report(fault_report(fmt::format(
      "{} with {}, not shown", count_of(count - most_faults_in_window, "more fault"), subject_)));
}

}  // namespace polygate::exemys
