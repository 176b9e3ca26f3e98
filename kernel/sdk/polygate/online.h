#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "polygate/events.h"
#include "polygate/registration.h"

// Changing, resuming and debugging a program while it runs. A dialect offers these by deriving its
// Program from OnlineProgram as well, and its CompiledProgram from OnlineCode. Without that, its
// programs start afresh at each deploy. runtimes/core does most of the work.

namespace polygate {

/// A program's state by names, so that it fits any version of the program. The kernel may store it.
struct Snapshot {
  struct Item {
    /// Only an item of the same type is taken over.
    std::string type;
    /// As the source has it. Empty for what users do not see.
    std::string label;
    /// A digest of what it was declared to start as.
    std::uint32_t initial = 0;
    std::vector<std::int64_t> numbers;
    std::vector<std::string> texts;
  };

  /// Times in the items count from here, so that waits go on after a restart.
  MonoTime origin;
  std::map<std::string, Item, std::less<>> items;
  /// Open streams and the like, which pass to a new version and are never stored.
  std::map<std::string, std::shared_ptr<void>, std::less<>> live;
  /// It comes from an earlier run of the gateway, so outputs may have moved since.
  bool was_stored = false;
};

/// What a version of a program would make of a snapshot.
struct Carryover {
  enum class Fate : std::uint8_t { kept, reset, dropped };
  struct Entry {
    std::string name;
    Fate fate = Fate::kept;
    std::string note;
  };

  std::vector<Entry> entries;
  /// Such as where a sequence goes on.
  std::vector<std::string> remarks;
  /// If there is any, the version can only start afresh.
  std::vector<std::string> obstacles;
};

struct SourceLine {
  /// Without its folder. Empty for the program's own.
  std::string_view file;
  int line = 0;

  auto operator<=>(const SourceLine&) const = default;
};

/// Asked before each statement, in the middle of a scan.
class Tracer : public Pinned {
 public:
  struct Statement {
    SourceLine place;
    /// Calls in progress.
    std::size_t depth = 0;
    bool begins_line = true;
  };

  /// True ends the turn before that statement, with ScanResult::Next::resume. The next turn runs it
  /// without asking again.
  virtual bool stops_at(const Statement& statement) = 0;
};

class OnlineProgram : public Pinned {
 public:
  /// Why it cannot be captured just now, as in "it waits for a write"; empty if it can. A Tracer
  /// may ask too.
  virtual std::string_view busy() const = 0;
  /// Fills in the items and what is live, and changes nothing.
  virtual void capture(Snapshot& snapshot) = 0;
  /// Comes in place of Program::halt() when another version takes over. Outputs must not move.
  virtual void hand_over() {}
  /// Before the first scan, with a snapshot whose plan has no obstacle. Start-up code must not run.
  virtual void adopt(const Snapshot& snapshot) = 0;

  /// Whether a fault leaves it at a place from which it can go on, as recover() makes it do.
  virtual bool can_recover() const { return false; }
  virtual void recover() {}

  /// Null ends the tracing.
  virtual void trace(Tracer* tracer) = 0;
  /// The statement in progress, then the calls that have led to it. Empty if there is none.
  virtual std::vector<SourceLine> where() const = 0;
  /// The variables of the present routine, which have no tags.
  virtual std::vector<Report::Field> locals() { return {}; }
};

class OnlineCode : public Pinned {
 public:
  virtual Carryover plan(const Snapshot& snapshot) const = 0;
  /// Where a Tracer can stop it.
  virtual std::vector<SourceLine> lines() const = 0;
};

}  // namespace polygate
