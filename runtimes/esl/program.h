#pragma once

#include "image.h"
#include "message_allowance.h"
#include "script.h"

namespace polygate::esl {

/// A running program: the instances of one script, with their common budget and memory limit.
/// Instance 0 is the one whose variables are tags.
class Runner final : public Program, public OnlineProgram, public Surroundings {
 public:
  Runner(const Image& image, ProgramContext& context);
  ~Runner() override;

  ScanResult scan(std::int64_t budget) override;
  ProgramState state() const override;
  Quality read(std::size_t index, Value& value) const override;
  Status write(std::size_t index, const Value& value) override;
  void halt() override;

  // In online.cpp.
  std::string_view busy() const override;
  void capture(Snapshot& snapshot) override;
  void adopt(const Snapshot& snapshot) override;
  void trace(Tracer* tracer) override;
  std::vector<SourceLine> where() const override { return shown().where(); }
  std::vector<Report::Field> locals() override { return shown().locals(); }

  const TimeZone& timezone() const override { return timezone_; }
  const TimeZone& timezone_named(const std::string& name) override;
  std::uint64_t random() override { return context_.random(); }

  // For other programs.
  const std::shared_ptr<Code>& code() const { return image_.code; }
  /// Starts that instance unless it is open. Fails unless the script is a server.
  Script& open(std::int64_t instance);
  /// That one, or with nothing all of them.
  std::vector<Script*> open_instances(std::optional<std::int64_t> instance) const;
  /// Before these rows change, and with `adds` afterwards.
  void route(const Rows& rows, bool adds);
  /// If a script or a unit is in a WAIT for a condition.
  void wake_if_waiting();
  void wake() { context_.wake_at(context_.clock().monotonic()); }

  // For its scripts.
  ProgramContext& context() const { return context_; }
  Objects& objects() const { return image_.objects; }
  /// Both stand still during a scan.
  const WallTime& now() const { return now_; }
  MonoTime scan_time() const { return scan_time_; }
  Tracer* tracer() const { return tracer_; }
  bool may_send() { return messages_.take(scan_time_); }

  std::size_t memory_limit() const { return image_.memory_limit; }
  /// "the memory limit of 16 MiB"
  std::string limit_text() const;
  /// Before something grows by about this much. False if that would pass the limit.
  bool try_claim(std::size_t bytes) {
    spend(bytes);
    claimed_ += bytes;
    return claimed_ <= image_.memory_limit || fits_when_measured(bytes);
  }
  void claim(std::size_t bytes) {
    if (!try_claim(bytes)) fail(Cause::memory, "the script would pass " + limit_text());
  }
  /// A text has been cut to this size. A script that goes on doing that without a pause has run
  /// away.
  void note_cut(std::size_t bytes);

  /// Counts work on this many bytes against the budget.
  void spend(std::size_t bytes) { work_ += static_cast<std::int64_t>(bytes / 16); }
  /// The machine should stop, so that the budget can be looked at.
  bool has_spent_much() const { return work_ > 4096; }
  std::int64_t take_work() { return std::exchange(work_, 0); }

  /// Of the calls and changes that wait for any of its instances.
  std::size_t queued_bytes = 0;

 private:
  Script& start(std::int64_t instance);
  /// The instance that a tracer has stopped, or else the first.
  Script& shown() const;
  bool fits_when_measured(std::size_t more);

  const Image& image_;
  ProgramContext& context_;
  const TimeZone& timezone_;
  WallTime now_;
  MonoTime scan_time_;
  bool preempted_ = false;
  /// Where a round of the instances goes on, and what those before have asked for.
  std::int64_t next_instance_ = INT64_MIN;
  ScanResult::Next asked_ = ScanResult::Next::idle;
  core::MessageAllowance messages_;
  std::map<std::string, TimeZone> timezones_;

  /// At least what the scripts take. It is measured again when it stands in the way.
  std::size_t claimed_ = 0;
  std::size_t cut_bytes_ = 0;
  std::int64_t work_ = 0;
  Tracer* tracer_ = nullptr;

  std::map<std::int64_t, std::unique_ptr<Script>> instances_;
  Registration among_objects_;
};

}  // namespace polygate::esl
