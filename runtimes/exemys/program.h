#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "faults.h"
#include "image.h"
#include "inbox.h"
#include "machine.h"
#include "outbox.h"
#include "points.h"

namespace polygate::exemys {

/// A running script. One scan is one pass from its top to an `end`. Nothing stops it from inside.
class ScriptProgram final : public Program, public OnlineProgram {
 public:
  ScriptProgram(const Code& code, std::span<const VariableSpec> variables, ProgramContext& context);

  ScanResult scan(std::int64_t budget) override;
  ProgramState state() const override { return ProgramState::running; }
  Quality read(std::size_t index, Value& value) const override;
  Status write(std::size_t index, const Value& value) override;
  void halt() override;

  // In online.cpp.
  std::string_view busy() const override { return in_scan_ ? "it is in the middle of a scan" : ""; }
  void capture(Snapshot& snapshot) override;
  void hand_over() override { halt(); }
  void adopt(const Snapshot& snapshot) override;
  void trace(Tracer* tracer) override { machine_.trace(tracer); }
  std::vector<SourceLine> where() const override;

  // For the native operations.
  ProgramContext& context() { return context_; }
  const Layout& layout() const { return code_.layout; }
  std::chrono::sys_days epoch() const { return code_.epoch; }
  Point& point(std::size_t index) { return points_[index]; }
  std::int64_t& cell(std::uint32_t index) { return machine_.state().slots[index].integer; }
  SmsInbox& sms_inbox() { return *sms_inbox_; }
  SerialInbox& serial_inbox(std::size_t port) { return *serial_inboxes_[port]; }
  Outbox& sms_outbox() { return sms_outbox_; }
  Outbox& serial_outbox() { return serial_outbox_; }
  void warn(Hazard hazard) { faults_.warn(machine_.line(), hazard); }
  /// Reports an index that is not from 1 to `last_index`.
  bool check_index(std::int64_t index, std::size_t last_index);

 private:
  void begin_scan();
  bool run_to_end(std::int64_t& budget);
  void end_scan();
  void carry(const core::Transfer& transfer);

  const Code& code_;
  std::span<const VariableSpec> variables_;
  ProgramContext& context_;
  core::Machine machine_;
  LineFaults faults_;
  std::vector<Point> points_;
  std::vector<Point*> outputs_;
  std::unique_ptr<SmsInbox> sms_inbox_;
  std::vector<std::unique_ptr<SerialInbox>> serial_inboxes_;
  Outbox sms_outbox_;
  Outbox serial_outbox_;
  std::optional<MonoTime> first_scan_;
  bool in_scan_ = false;
};

inline ScriptProgram& program_of(const core::NativeCall& call) {
  return call.runtime<ScriptProgram>();
}

/// No operation of this dialect waits or fails, so each is a plain function.
template <void (*work)(const core::NativeCall&)>
constexpr core::Native native(std::string_view name, std::string_view operands) {
  return {name, operands, [](core::NativeCall& call) {
            work(call);
            return core::Step::next;
          }};
}

}  // namespace polygate::exemys
