#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kernel.h"
#include "program_loader.h"

namespace polygate {

/// Described in programs.proto.
struct ScanFigures {
  std::uint64_t scans = 0;
  std::uint64_t missed = 0;
  std::uint64_t preempted = 0;
  std::int64_t last_instructions = 0;
  Duration total_time{};
  Duration longest_time{};
  Duration greatest_lateness{};
};

struct ProgramSummary {
  std::string name;
  std::string dialect;
  ProgramState state = ProgramState::stopped;
  std::string fault;
  Duration period{};
  bool deployed = false;
  ScanFigures figures;
  bool paused = false;
  std::int64_t version = 0;
  bool on_probation = false;
};

/// What a change does to one program.
struct ChangePlan {
  std::string program;
  /// Why it starts from its beginning. Empty if it goes on.
  std::string afresh;
  Carryover carryover;
};

/// Among the kernel's records in the state file.
std::string checkpoint_key(const std::string& program);

/// Decides where a program pauses.
class Debugger : public Tracer {
 public:
  /// It has paused, or runs on.
  virtual void note_pause(bool is_paused) = 0;
  /// The program has been replaced or removed, and knows the debugger no more.
  virtual void note_detached() = 0;
};

/// The place of one program in a gateway: it schedules the program, publishes its variables and
/// contains its failures. The slot stays while the program is restarted or replaced, so the order
/// of scans stays too. It belongs to the logic thread.
class ProgramSlot final : private ProgramContext,
                          private TagOwner,
                          private SafeValues::Driver,
                          private Tracer {
 public:
  explicit ProgramSlot(Kernel& kernel);
  ~ProgramSlot() override;

  /// Replaces the program, and leaves the new one stopped. There must be room for its tags.
  void install(std::shared_ptr<const LoadedProgram> program, bool deployed);

  /// Runs the program from its beginning. Programs that are given one `first_scan` stay in step.
  void start(MonoTime first_scan);
  /// Tells a program that stands by to run. Any other is left as it is.
  Status set_going();
  /// An abort that has not had its scan yet gets it first.
  void stop();
  /// A program that is not being scanned is started for it. False if the dialect has no emergency
  /// stop; the program is then stopped.
  bool abort();
  /// The next abort() is this one again, and does nothing unless the program has been replaced.
  void abort_in_advance() { aborted_in_advance_ = abort(); }

  const std::shared_ptr<const LoadedProgram>& loaded() const { return loaded_; }
  const TagGroup* tag_group() const { return tags_.get(); }
  ProgramState state() const;
  /// Stopped by command, or never started. A program's own stop does not count.
  bool halted() const { return phase_ == Phase::halted; }
  bool aborting() const { return scans_owed_ > 0; }
  ProgramSummary summary() const;
  /// After a change of the site's [outputs].
  void claim_outputs();

  // The rest is in slot_online.cpp.

  /// Why a new version could only start afresh; empty if it can go on from here.
  std::string_view lacks_state_for(const LoadedProgram& next) const;
  /// Why it cannot be captured yet; empty if it can. It then runs only as far as its next chance,
  /// and stays there until end_rest().
  std::string_view come_to_rest();
  void end_rest();
  /// With the monotonic clock's present time as its origin.
  Snapshot capture();
  /// Like install() and start(), except that the new version goes on in step from the snapshot.
  void replace(std::shared_ptr<const LoadedProgram> program, bool deployed,
               const Snapshot& snapshot, bool recovers);
  /// Like start(). Fails, and does nothing, if the stored snapshot does not fit the program.
  Status resume(const std::string& stored, MonoTime first_scan);
  /// Saves a snapshot, if the program is to resume. If it is busy, that happens at its next chance.
  void checkpoint();
  /// At a shutdown, for a program that is to resume. False while it is coming to rest, unless it is
  /// to stop `at_once`; then it cannot resume.
  bool stop_for_resuming(bool at_once);
  void forget_checkpoint();

  /// Null ends the debugging, and the program runs on.
  void debug(Debugger* debugger);
  bool is_debugged() const { return debugger_ != nullptr; }
  bool is_paused() const { return hold_ == HeldBy::debugger; }
  void run_on();
  /// Null if its dialect has none of this, or if it has crashed.
  OnlineProgram* online() const {
    return phase_ == Phase::crashed ? nullptr : dynamic_cast<OnlineProgram*>(program_.get());
  }

  /// `notice` gets the first fault from now on: that of the program, or with `of_lines` also one of
  /// a single statement.
  void watch_for_fault(std::function<void(const std::string&)> notice, bool of_lines);
  bool has_had_faulty_lines() const { return has_had_faulty_lines_; }

 private:
  enum class Phase : std::uint8_t { halted, awaiting_points, periodic, preempted, idle, crashed };
  enum class HeldBy : std::uint8_t { nobody, rest, debugger };

  const std::string& name() const override { return loaded_->definition.name; }
  Duration period() const override { return loaded_->period; }
  MonoTime scan_time() const override { return due_; }
  const Clock& clock() const override { return kernel_.clock; }
  const TimeZone& timezone() const override { return kernel_.site.info.timezone; }
  Executor& logic() override { return kernel_.logic; }
  Tags& tags() override { return kernel_.tags; }
  Bus& bus() override { return kernel_.bus; }
  TagId point(std::size_t index) const override { return points_[index]; }
  void report(const Report& report) override;
  std::uint64_t random() override;
  void wake_at(MonoTime time) override;
  bool live() const override { return phase_ != Phase::halted && phase_ != Phase::crashed; }
  void variables_changed() override { publish(); }
  bool is_made_safe(TagId tag) const override {
    return !is_running() && kernel_.safe_values.applies_to(tag);
  }
  bool is_running() const override {
    return phase_ == Phase::awaiting_points || state() == ProgramState::running;
  }

  void write(std::size_t index, const Value& value, WriteDone done) override;
  void refresh(std::size_t index) override;

  bool stops_at(const Statement& statement) override;
  void update_tracing();
  void after_turn();
  void save_checkpoint(const std::optional<std::string>& bytes);
  void note_fault();
  void keep_forces();
  void keep_force(std::size_t index, const Value& forced);

  /// Of a variable, or after those of its state.
  TagSpec tag_spec(std::size_t index) const;
  void define_tags();
  void set_write_roles();
  void instantiate();
  void retire();
  void finish_abort();
  void halt(Phase next);
  template <class Work>
  void contain(const Work& work);
  void doubt_alarms();
  void on_timer();
  bool points_are_ready() const;
  void scan();
  void schedule(ScanResult::Next next, MonoTime now);
  MonoTime period_from(MonoTime time) const;
  void publish();

  Kernel& kernel_;
  std::unique_ptr<Timer> timer_;
  std::shared_ptr<const LoadedProgram> loaded_;
  bool deployed_ = false;
  std::vector<TagId> points_;
  Registration drives_outputs_;
  /// As SafeValues was last told. Nothing if none of its outputs has a safe value.
  std::optional<bool> was_running_;

  Phase phase_ = Phase::halted;
  bool was_started_ = false;
  /// Until the first scan.
  Registration starting_;
  /// When the latest scan was due, and when the next is.
  MonoTime due_;
  MonoTime next_due_;
  std::optional<MonoTime> wake_;
  /// Until an abort has had its effect.
  int scans_owed_ = 0;
  bool aborted_in_advance_ = false;
  std::uint64_t random_state_ = 0;
  std::string fault_;
  ScanFigures figures_;

  /// It has been scanned, or has taken over from another.
  bool has_state_ = false;
  HeldBy hold_ = HeldBy::nobody;
  Debugger* debugger_ = nullptr;
  bool seeks_rest_ = false;
  bool is_traced_ = false;
  /// Since when one has been due, and a digest of the latest.
  std::optional<MonoTime> checkpoint_due_;
  std::size_t checkpoint_hash_ = 0;
  std::function<void(const std::string&)> notice_fault_;
  bool notices_lines_ = false;
  bool has_had_faulty_lines_ = false;

  /// When the variables last had a chance to change.
  WallTime touched_;
  /// One of each type, so that reading a text variable reuses its storage.
  std::array<Value, value_type_names.size()> scratch_;

  /// Null only if making it threw.
  std::unique_ptr<Program> program_;
  std::unique_ptr<TagGroup> tags_;
};

template <class Work>
void ProgramSlot::contain(const Work& work) {
  try {
    work();
  } catch (...) {
    report(fault_report("the runtime failed: " + describe_current_exception()));
    halt(Phase::crashed);
  }
}

}  // namespace polygate
