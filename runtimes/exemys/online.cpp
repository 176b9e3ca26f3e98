// The part of program.h and image.h for changing a script while it runs.

#include "carrying.h"
#include "program.h"

namespace polygate::exemys {
namespace {

constexpr const char* start_item = "@start block";

std::uint32_t start_block_of(const Code& code) {
  return core::digest_of_code(code.module, 0, code.body_address);
}

}  // namespace

Carryover Image::plan(const Snapshot& snapshot) const {
  core::Planner planner(snapshot);
  planner.declare_registers(code_.module);
  planner.compare_start_up(core::unpack(snapshot, start_item).next<std::uint32_t>(),
                           start_block_of(code_));
  return planner.finish();
}

void ScriptProgram::capture(Snapshot& snapshot) {
  core::capture_registers(machine_, snapshot);
  core::pack(snapshot, start_item)(start_block_of(code_));
  carry(core::Transfer::into(snapshot));
}

void ScriptProgram::adopt(const Snapshot& snapshot) {
  core::adopt_registers(machine_, snapshot);
  carry(core::Transfer::from(snapshot));
  machine_.start_at(code_.body_address);
}

void ScriptProgram::carry(const core::Transfer& transfer) {
  transfer("clock", first_scan_);
  for (auto& point : points_) point.carry(transfer);
  if (sms_inbox_) sms_inbox_->carry(transfer);
  for (const auto& inbox : serial_inboxes_) inbox->carry(transfer);
}

std::vector<SourceLine> ScriptProgram::where() const {
  return in_scan_ ? core::lines_in_progress(machine_) : std::vector<SourceLine>();
}

}  // namespace polygate::exemys
