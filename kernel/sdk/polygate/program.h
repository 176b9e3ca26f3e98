#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "polygate/bus.h"
#include "polygate/description.h"
#include "polygate/diagnostics.h"
#include "polygate/executor.h"
#include "polygate/settings.h"
#include "polygate/tags.h"

// What a runtime gives the kernel. A Dialect compiles source into a CompiledProgram, off the logic
// thread; each start makes a fresh Program of that, which lives on the logic thread.

namespace polygate {

/// A way in which a program reaches the outside: the tag that `bind` gives it, or else the tag of
/// the same name.
struct PointSpec {
  std::string name;
  /// A second name that `bind` accepts.
  std::string other_name;
  /// For the tag that a simulation of a lone file makes up.
  ValueType type = ValueType::real;
  bool written = false;
  /// The program may never touch it, so `check` does not mind if nothing backs it.
  bool optional = false;
  /// Its first use.
  Location location;
  /// What the program converts the value to. `check` warns of a tag in an unlike unit.
  std::optional<std::string> unit;
  /// Unless it is bound, it is the program's own variable of this name.
  bool own = false;
};

/// Published as the tag PROGRAM/NAME.
struct VariableSpec {
  std::string name;
  ValueType type = ValueType::real;
  std::string unit;
  bool writable = false;
  bool retained = false;
  /// Makes this a further name of that variable.
  std::string alias_of;
  /// It counts time or is otherwise no news, so a trace leaves it out unless asked for it.
  bool ticking = false;
};

enum class ProgramState : std::uint8_t { running, stopped, faulted };
inline constexpr std::array<std::string_view, 3> program_state_names = {"running", "stopped",
                                                                        "faulted"};

/// The world as one program sees it. It outlives the program.
class ProgramContext : public Pinned {
 public:
  virtual const std::string& name() const = 0;
  virtual Duration period() const = 0;
  /// When the present scan was due. Unlike the clock, it moves in whole periods.
  virtual MonoTime scan_time() const = 0;
  virtual const Clock& clock() const = 0;
  virtual const TimeZone& timezone() const = 0;
  virtual Executor& logic() = 0;
  virtual Tags& tags() = 0;
  virtual Bus& bus() = 0;

  /// `index` is a position in CompiledProgram::points.
  virtual TagId point(std::size_t index) const = 0;
  /// Publishes an event in the program's name. The latest fault is shown while it is faulted.
  virtual void report(const Report& report) = 0;
  /// The same sequence in every simulation.
  virtual std::uint64_t random() = 0;
  /// Ends an idle wait: the program is scanned at its first period from `time` on.
  virtual void wake_at(MonoTime time) = 0;

  /// False until the program is started, and once it has been halted.
  virtual bool live() const { return true; }
  /// Tells watchers that another program has changed this one's variables directly.
  virtual void variables_changed() {}
  /// The tag has a safe value and the program is stopped or faulted, so it must leave it alone.
  virtual bool is_made_safe(TagId /*tag*/) const { return false; }
};

struct ScanResult {
  enum class Next : std::uint8_t {
    /// Scan again at the next period.
    period,
    /// The budget ran out: go on with this scan when the others have had their turn.
    resume,
    /// Do not scan until ProgramContext::wake_at says so. For waits, and for a program that ended.
    idle,
  };

  Next next = Next::period;
  std::int64_t instructions = 0;
};

/// No method may block. One that throws faults the program and nothing else. A program that is made
/// is not always scanned, so it must leave the world alone until its first scan.
class Program : public Pinned {
 public:
  virtual ScanResult scan(std::int64_t budget) = 0;
  /// A program that is stopped or faulted by its own account is still scanned if it asks to be.
  virtual ProgramState state() const = 0;

  /// `index` is a position in CompiledProgram::variables. `value` arrives with the variable's type,
  /// so that text can reuse its storage.
  virtual Quality read(std::size_t index, Value& value) const = 0;
  /// A write from outside, between scans. `value` has the variable's type.
  virtual Status write(std::size_t index, const Value& value) = 0;
  /// Gives a retained variable its saved value, before the first scan.
  virtual Status restore(std::size_t index, const Value& value) { return write(index, value); }

  /// The dialect's own emergency stop. Returns false if it has none; the program is then stopped.
  virtual bool abort() { return false; }
  /// No scan will follow: cancel timers and streams. The variables stay readable.
  virtual void halt() {}
};

/// Immutable once compiled. It outlives its programs.
class CompiledProgram : public Pinned {
 public:
  virtual std::unique_ptr<Program> instantiate(ProgramContext& context) const = 0;
  virtual std::string disassemble() const = 0;

  std::vector<PointSpec> points;
  std::vector<VariableSpec> variables;
  ProgramDescription description;
};

/// More that a CompiledProgram can tell the kernel, by deriving from this as well. It stands apart
/// so that dialects which have no use for it need not be compiled again when it grows.
class ProgramTraits : public Pinned {
 public:
  /// Whether the runtime itself finds what this point names, such as a variable of another program
  /// of its dialect, so that no tag need back it. Called on the logic thread.
  virtual bool finds(std::size_t /*point*/) const { return false; }

  /// The tag that it finds, if it is one, so that the first scan can wait for that tag's first
  /// poll.
  virtual std::optional<TagId> found_tag(std::size_t /*point*/) const { return std::nullopt; }

  /// The period that the program's own options give it.
  std::optional<Duration> period;
  /// From its start to its first scan.
  Duration phase{};
  /// Its options say all there is to say, so the site file need give it no source.
  bool needs_no_source = false;
  /// For a program that others can set going. It is scanned whatever `autostart` says, and stands
  /// by in the state `stopped`. The start command writes true to this variable.
  std::optional<std::size_t> start_variable;
  /// The restart command does not.
  bool stands_by_after_restart = false;
  /// Points that it sets once in a while and does not hold, so that others may write them too.
  std::set<std::size_t> shared_points;
  /// Tags that the runtime defines for it, unless they exist already. They count against the limit.
  std::vector<std::string> shared_tags;
};

/// Files that a source names, by that name in lower case and with / for \.
using IncludedFiles = std::map<std::string, std::string, std::less<>>;
std::string include_key(std::string_view written);

struct CompileRequest {
  std::string file_name;
  /// Decoded already: UTF-8 with LF line ends.
  std::string source;
  /// The dialect's own settings. Keys that it does not ask for are reported as unknown.
  Settings options;
  /// Point name to tag name.
  std::map<std::string, std::string, std::less<>> bind;
  Duration period{};
  /// Bytes that the program's code and data may take.
  std::size_t memory_limit = 0;

  std::string program_name;
  bool autostart = true;
  /// Included files lie inside it, and each has at most `source_limit` bytes.
  std::filesystem::path site_folder;
  std::size_t source_limit = 0;
  /// Its files count before the site's. The compiler leaves in it those that it has used, decoded.
  IncludedFiles* includes = nullptr;
};

/// A dialect has the name of its plugin.
class Dialect : public Pinned {
 public:
  virtual Duration default_period() const = 0;
  /// Returns null if and only if it added an error to `diagnostics`.
  virtual std::unique_ptr<CompiledProgram> compile(const CompileRequest& request,
                                                   Diagnostics& diagnostics) const = 0;
  /// Whether some program could have this point. Binding one that this program does not use is
  /// then a warning, not an error.
  virtual bool could_be_point(std::string_view name) const = 0;
};

}  // namespace polygate
