#pragma once

#include <deque>

#include "event_log.h"
#include "series.h"

// Reading records by their numbers, to copy them elsewhere.

namespace polygate::archive {

/// The events that have a lane of their own, so that no backlog holds them up.
inline constexpr std::array alarm_kinds = {EventKind::alarm, EventKind::transition};

/// What has been read.
struct Cursor {
  /// For each tag, in order of id, the number of its next sample. Those beyond the end are at 0.
  std::vector<std::int64_t> samples;
  /// The last numbers.
  std::int64_t alarms = 0;
  std::int64_t events = 0;
  std::int64_t breaks = 0;
};

enum class Lane : std::uint8_t { none, alarms, history };

struct ExportQuery {
  Cursor from;
  Lane lane = Lane::none;
  /// Patterns.
  std::vector<std::string> tags;
  /// The index of the tag to begin with.
  std::size_t turn = 0;
  /// It ends with the event or block that reaches either. An alarm waits for one export at most, so
  /// that must pass a slow link in seconds.
  std::size_t bytes = 96 << 10;
  std::int64_t samples = 32'000;
  /// For `events_until`.
  Cursor until;
};

/// Samples of one tag whose numbers follow each other.
struct Run {
  std::int64_t tag = 0;
  std::string name;
  std::int64_t first = 0;
  std::string block;
};

/// export.proto explains the counts.
struct Export {
  std::vector<Run> runs;
  std::vector<Event> events;
  std::vector<WallTime> breaks;
  Cursor next;
  std::size_t turn = 0;
  bool has_more = false;
  std::int64_t unsent = 0;
  std::int64_t deleted_samples = 0;
  std::int64_t deleted_events = 0;
  std::int64_t events_until = 0;
};

/// Unless the lane is `none`, nothing may be unwritten.
Export export_from(Database& database, const std::deque<Series>& all_series, const EventLog& events,
                   const ExportQuery& query);

}  // namespace polygate::archive
