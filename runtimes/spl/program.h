#pragma once

#include "jobs.h"
#include "machine.h"
#include "message_allowance.h"
#include "natives.h"
#include "objects.h"
#include "packing.h"
#include "pending_write.h"

namespace polygate::spl {

/// What a statement is waiting for.
struct Waiting {
  /// The end of SWAIT or MWAIT.
  std::optional<MonoTime> delay;
  /// When ERRORWAIT tries again.
  std::optional<MonoTime> retry;
  core::PendingWrite write;
  /// Of a file or a call. It is empty until the answer has come.
  std::shared_ptr<std::optional<Tried<Number>>> reply;

  /// A device, a file or a plugin has still to answer.
  bool in_flight() const { return (write.open() && write.under_way()) || (reply && !*reply); }
  void clear() {
    delay.reset();
    retry.reset();
    write.close();
    reply.reset();
  }
};

/// A running program. program.cpp runs its statements, and members.cpp has its states, attributes
/// and registers.
class Runner final : public Program, public OnlineProgram, public Surroundings {
 public:
  Runner(const Image& image, ProgramContext& context);

  ScanResult scan(std::int64_t budget) override;
  ProgramState state() const override;
  Quality read(std::size_t index, Value& value) const override;
  Status write(std::size_t index, const Value& value) override;
  Status restore(std::size_t index, const Value& value) override;

  void halt() override { jobs_.disown(); }

  // In online.cpp.
  std::string_view busy() const override;
  void capture(Snapshot& snapshot) override;
  void adopt(const Snapshot& snapshot) override;
  void trace(Tracer* tracer) override { machine_.trace(tracer); }
  std::vector<SourceLine> where() const override;

  Target target() const override { return image_.profile->target; }
  const CivilTime& now() override;
  bool is_holiday() override;
  bool is_clean() const override;

  // For programs, this one included.
  const Image& image() const { return image_; }
  Outcome<Number> get(Member member) const;
  Outcome<void> set(Member member, Number number);
  Outcome<void> obey(Command command);

  // For the native operations.
  ProgramContext& context() const { return context_; }
  Objects& objects() { return objects_; }
  const Jobs& jobs() const { return jobs_; }
  Waiting& waiting() { return in_routine_ ? routine_.waiting : waiting_; }
  Number value_of(Register where) const { return {machine_.integer(where)}; }
  /// The lines of SPL.TXT, as they were read last.
  const std::vector<std::string>& strings() const { return *strings_; }
  std::shared_ptr<std::vector<std::string>> strings_to_fill() const { return strings_; }
  void count_disk_access() { ++disk_accesses_; }

  core::Step fail(Fault fault);
  /// What follows an operation that may have changed this program's own state.
  core::Step after_change() const { return changed_ ? core::Step::suspend : core::Step::next; }
  core::Step delay(Number length, std::int64_t seconds_in_unit);
  core::Step stop();
  bool may_send() { return messages_.take(scan_time_); }
  /// A port or a log that fails does not stop control. Each new reason raises a fault event.
  void note_output(const Tried<Number>& outcome);
  void load_unit(std::uint32_t unit, bool sticks);
  /// All attributes if `chosen` is empty. Gives the text, if there is an INI file and it has
  /// changed.
  std::optional<std::string> save(std::span<const Register> chosen);

 private:
  /// The values are those of $$.
  enum class Phase : std::uint8_t { stopped, running, unloaded, aborted };

  /// The once-a-second routine. While it runs, this holds the main program's place instead.
  struct Routine {
    bool enabled = false;
    bool in_progress = false;
    MonoTime due;
    std::uint32_t address = 0;
    std::vector<std::uint32_t> return_addresses;
    Waiting waiting;
  };

  void run_routine(std::int64_t budget);
  core::Stop run(std::int64_t& budget);
  bool may_run() const {
    return !at_start_ && (in_routine_ ? routine_.enabled : phase_ == Phase::running);
  }
  bool may_begin_statement();
  bool take_trap();
  void abort_with(const Fault& fault, std::uint32_t address);
  ScanResult::Next plan();
  void carry(const core::Transfer& transfer);
  void carry_text(const core::Transfer& transfer, std::size_t index);

  void load();
  void set_attributes(const Image::InitialValues& values);
  Number get(Control control) const;
  Outcome<void> set(Control control, Number number);
  Status write_saved(const std::string& text);
  std::int64_t& slot(Register where) { return machine_.integer(where); }

  const Image& image_;
  ProgramContext& context_;
  core::Machine machine_;
  Objects objects_;
  Jobs jobs_;

  Phase phase_ = Phase::unloaded;
  /// It has been loaded, and goes to its first statement in its next scan.
  bool at_start_ = false;
  Waiting waiting_;
  Routine routine_;
  bool in_routine_ = false;
  bool preempted_ = false;
  bool changed_ = false;
  MonoTime scan_time_;
  core::MessageAllowance messages_;
  Fault fault_;
  std::string output_fault_;

  // The control attributes.
  std::int64_t error_ = 0;
  std::int64_t section_ = 0;
  std::int64_t breakpoint_ = 0;
  std::uint32_t disk_accesses_ = 0;
  bool waits_on_errors_ = false;
  bool single_step_ = false;
  /// It has just been set going, so neither of the last two stops it before its next statement.
  bool released_ = false;

  /// The text of the latest SAVE, which stands in place of the INI file.
  std::string saved_;
  /// By attribute, the values at the latest SAVE or load.
  std::vector<Number> clean_;
  std::vector<bool> sticking_;
  std::shared_ptr<std::vector<std::string>> strings_ = std::make_shared<std::vector<std::string>>();
  std::chrono::sys_seconds civil_second_{std::chrono::seconds::min()};
  CivilTime civil_;
  Registration in_controller_;
};

inline Runner& runner_of(const core::NativeCall& call) { return call.runtime<Runner>(); }

/// Starts some work unless it is under way, and gives its answer once that has come. `start` gets
/// the function to call with it.
template <class Start>
std::optional<Tried<Number>> answer_to(Runner& runner, const Start& start) {
  auto& reply = runner.waiting().reply;
  if (!reply) {
    reply = std::make_shared<std::optional<Tried<Number>>>();
    start([reply = reply](const auto& answer) {
      if constexpr (std::is_same_v<decltype(answer), const Tried<Number>&>) {
        *reply = answer;
      } else {
        *reply = answer.map([] { return Number(); });
      }
    });
  }
  return *reply ? *std::exchange(reply, nullptr) : std::nullopt;
}

/// For a native operation that waits for such work. The answer goes to `result`, unless that is
/// null.
template <class Start>
core::Step wait_for(Runner& runner, std::int64_t* result, const Start& start) {
  const auto answer = answer_to(runner, start);
  if (!answer) return core::Step::repeat;
  if (!*answer) return runner.fail(answer->error());
  if (result) *result = (*answer)->packed;
  return core::Step::next;
}

}  // namespace polygate::spl
