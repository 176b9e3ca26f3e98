#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "alarm_order.h"
#include "program_set.h"
#include "site.h"

// What a case file says, as described in docs/testing.md.

namespace polygate::v1 {
class DeployProgramRequest;
}

namespace polygate::cli {

struct TagValue {
  std::string tag;
  Value value;
  Location place;
};

struct ExpectedEvents {
  std::string_view kind;
  std::string contains;
  /// Any source if empty.
  std::string source;
  /// At least one if absent.
  std::optional<std::int64_t> count;
  Location place;
};

/// One column of a trend, from its oldest row.
struct ExpectedTrend {
  std::string name;
  std::string tag;
  /// The text "bad" stands for a reading of bad quality.
  std::vector<Value> values;
  Location place;
};

struct ExpectedAlarms {
  /// An id, or a pattern for all on the list that match.
  std::string id;
  std::string_view state;
  Location place;
};

/// An error or a warning that loading must give.
struct ExpectedDiagnostic {
  std::optional<std::int64_t> line;
  std::optional<std::int64_t> column;
  std::string contains;
  Location place;
};

struct Step {
  struct Incoming {
    /// The sender of an SMS, or the name of a port.
    std::string origin;
    std::string text;
  };
  struct Command {
    std::string program;
    ProgramAction action = ProgramAction::start;
  };

  struct Deploy {
    /// With what the step gives; the rest stays as it is.
    std::shared_ptr<const v1::DeployProgramRequest> request;
    /// If not empty, it must be refused with these words.
    std::string refusal;
  };
  struct Force {
    std::string tag;
    Value value;
    Duration length{};
  };

  Duration at{};
  Location place;

  std::optional<WallTime> clock;
  std::vector<TagValue> set;
  std::vector<std::string> set_bad;
  std::optional<Incoming> sms;
  std::optional<Incoming> serial;
  std::optional<Command> command;
  std::optional<Deploy> deploy;
  std::optional<std::string> rollback;
  std::optional<Force> force;
  std::optional<std::string> release;
  std::optional<AlarmOrder> alarm;
  bool restart = false;

  std::vector<TagValue> expect;
  std::vector<std::string> expect_bad;
  std::vector<ExpectedEvents> expect_events;
  std::vector<ExpectedAlarms> expect_alarms;
  std::vector<ExpectedTrend> expect_trends;
};

struct Case {
  std::string name;
  Location place;
  std::optional<WallTime> start;
  Site site;
  std::optional<ExpectedDiagnostic> error;
  std::optional<ExpectedDiagnostic> warning;
  std::vector<Step> steps;
  /// What is wrong with the case itself, as opposed to its site. It then fails without running.
  Diagnostics mistakes;
};

/// One [[case]] of the file in `folder`. Run it before reading the next, since the cases of a file
/// share its diagnostics.
Case read_case(const Settings& settings, const std::filesystem::path& folder);

}  // namespace polygate::cli
