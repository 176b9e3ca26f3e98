// A block's states. Its parameters are in block_parameters.cpp.

#include "program.h"

#include <fmt/core.h>

namespace polygate::hlbl {

Block::Block(const Image& image, ProgramContext& context)
    : image_(image),
      context_(context),
      machine_(image.module, this),
      compound_(image.station.compound(image.name.compound)),
      references_(image, context),
      connections_(image, context),
      in_station_(image.station.add(*this)) {}

// What is connected waits for its source.
void Block::take_first_state() {
  if (image_.is_connected(ParameterId::ma) || !compound_.on()) set_automatic(false);
  if (image_.type == BlockType::timer) return;
  const bool wanted = integer(ParameterId::active) != 0;
  if (wanted && compound_.on() && !image_.is_connected(ParameterId::active)) activate();
}

Status Block::restore(std::size_t index, const Value& value) {
  const bool saved = std::get<bool>(value);
  if (!compound_.on()) return {};
  if (image_.published[index].parameter == ParameterId::was_auto) {
    if (!image_.is_connected(ParameterId::ma)) set_automatic(saved);
    return {};
  }
  cut_short_ = saved;
  if (integer(ParameterId::rstact) == 2 && !image_.is_connected(ParameterId::active))
    saved ? activate() : end();
  return {};
}

// Every period, even when there is nothing to do: blocks then act on each other in site order,
// whichever of them was busy.
ScanResult Block::scan(std::int64_t budget) {
  if (!std::exchange(scanned_, true)) {
    for (const auto& file : image_.missing_files)
      context_.report(warning_report("runs without the included file " + file));
    compound_.activity_changed();
  }
  const bool resumed = in_period_;
  if (!resumed) connections_.read_inputs(*this);
  auto remaining = budget;
  in_period_ = !run(remaining, resumed);
  if (!in_period_) connections_.send_outputs(*this);
  return {in_period_ ? ScanResult::Next::resume : ScanResult::Next::period, budget - remaining};
}

ProgramState Block::state() const {
  if (!running_) return ProgramState::stopped;
  return faulted_ ? ProgramState::faulted : ProgramState::running;
}

// A block that was halted in mid-run, or in its TO_INACTIVE handler, still owes that handler. The
// kernel makes a new instance to abort, which learns of it from what was retained.
bool Block::abort() {
  if (image_.type == BlockType::timer) return false;
  if (!context_.live()) return true;
  if (!std::exchange(aborted_, true)) {
    connections_.cancel_outputs();
    if (!scanned_) cut_short_ ? activate() : end();
  }
  if (running_) request_abort();
  return true;
}

void Block::halt() {
  connections_.halt();
  compound_.activity_changed();
}

OpError Block::set_active(bool wanted) {
  if (wanted && (aborted_ || !context_.live() || !compound_.on())) return OpError::locked;
  if (wanted && running_ && is_leaving()) return OpError::in_transition;
  source_active_ = wanted && image_.is_connected(ParameterId::active);
  if (wanted == active()) return OpError::active_unchanged;
  wanted ? activate() : request_inactive();
  return OpError::none;
}

void Block::activate() {
  running_ = true;
  in_period_ = false;
  faulted_ = false;
  integer(ParameterId::op_err) = 0;
  on_activated();
  show_activity();
}

void Block::end() {
  if (!std::exchange(running_, false)) return;
  on_ended();
  show_activity();
}

// Before that, a new version has yet to take over the old one's state.
void Block::show_activity() {
  if (scanned_) compound_.activity_changed();
}

void Block::set_automatic(bool in_auto) {
  integer(ParameterId::ma) = in_auto ? 1 : 0;
  if (in_auto) clear_fault();
}

// A compound that is off processes nothing, so no handler runs.
void Block::follow_compound() {
  const bool on = compound_.on();
  const auto restart_mode = integer(ParameterId::rstma);
  if (!on) {
    end();
    connections_.cancel_outputs();
  }
  if (!on || restart_mode != 2)
    set_automatic(on && restart_mode == 1 && !image_.is_connected(ParameterId::ma));
  connections_.forget_inputs();
  if (image_.type != BlockType::timer) {
    source_active_ = false;
    const bool restarts =
        integer(ParameterId::rstact) == 1 && !image_.is_connected(ParameterId::active);
    if (on && restarts && !aborted_) activate();
  }
  context_.variables_changed();
}

void Block::fall_to_manual(OpError error, const std::string& what) {
  integer(ParameterId::op_err) = static_cast<int>(error);
  set_automatic(false);
  faulted_ = true;
  auto report = fault_report(fmt::format("OP_ERR {} {}", static_cast<int>(error), what));
  report.fields.push_back({"op_err", static_cast<std::int64_t>(error)});
  context_.report(report);
  auto alarm = condition_report("OP_ERR", report.text + "; the block is in Manual");
  alarm.fields.push_back(report.fields.front());
  context_.report(alarm);
}

void Block::clear_fault() {
  if (!std::exchange(faulted_, false)) return;
  integer(ParameterId::op_err) = 0;
  context_.bus().clear_alarm(context_.name(), "OP_ERR");
}

void Block::ignore_request(ParameterId id, std::int64_t value, std::string_view reason) {
  context_.report(
      warning_report(fmt::format("{} = {} is ignored: {}", parameter_of(id).name, value, reason)));
}

}  // namespace polygate::hlbl
