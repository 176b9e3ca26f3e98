// The part of program.h that runs statements.

#include <fmt/core.h>

#include "program.h"

namespace polygate::spl {
namespace {

using namespace std::chrono_literals;
using core::Stop;

// So that a write which is refused does not flood its device.
constexpr Duration retry_interval = 1s;

Duration duration_of(Number length, std::int64_t seconds_in_unit) {
  constexpr std::int64_t longest = UINT32_MAX;
  if (length.type() == Type::whole)
    return std::chrono::seconds(std::min(length.digits() * seconds_in_unit, longest));
  const auto seconds = length.as_double() * static_cast<double>(seconds_in_unit);
  return std::chrono::round<Duration>(
      std::chrono::duration<double>(std::clamp(seconds, 0.0, double{longest})));
}

}  // namespace

Runner::Runner(const Image& image, ProgramContext& context)
    : image_(image),
      context_(context),
      machine_(image.module, this),
      objects_(image),
      jobs_(image.controller, image.profile),
      in_controller_(image.controller.programs.add(context.name(), *this)) {
  load();
  if (!image.autostart) phase_ = Phase::unloaded;
  routine_.enabled = routine_.enabled && image.autostart;
  // An autosave attribute that has nothing retained yet starts as the others do.
  set_attributes(image.initial_values);
}

ScanResult Runner::scan(std::int64_t budget) {
  scan_time_ =
      std::exchange(preempted_, false) ? context_.clock().monotonic() : context_.scan_time();
  // Otherwise a program that is restarted again and again would pile up work for others.
  if (at_start_ && (waiting_.in_flight() || routine_.waiting.in_flight())) return {};
  if (std::exchange(at_start_, false)) {
    machine_.start_at(0);
    waiting_.clear();
    routine_.in_progress = false;
    routine_.due = scan_time_ + 1s;
  }
  // While somebody steps through the main program, the routine is always due.
  if (routine_.enabled &&
      (routine_.in_progress || (scan_time_ >= routine_.due && !machine_.is_trapped()))) {
    run_routine(budget);
    preempted_ = machine_.is_trapped();
    if (preempted_) return {ScanResult::Next::resume};
  }

  auto remaining = budget;
  const auto stop = run(remaining);
  // A RETURN with nothing to return to.
  if (stop == Stop::halted) obey(Command::unload);
  preempted_ = stop == Stop::out_of_budget;
  return {plan(), budget - remaining};
}

ScanResult::Next Runner::plan() {
  if (preempted_) return ScanResult::Next::resume;
  const auto until = waiting_.delay ? waiting_.delay : waiting_.retry;
  if (at_start_ || (phase_ == Phase::running && !until) ||
      (routine_.enabled && routine_.in_progress))
    return ScanResult::Next::period;
  // Once a second at least, so that watchers see $D count down.
  if (phase_ == Phase::running && until) context_.wake_at(std::min(*until, scan_time_ + 1s));
  if (routine_.enabled) context_.wake_at(routine_.due);
  return ScanResult::Next::idle;
}

// The controller gives it 20 ms. Here it has the program's budget, however long its writes take.
void Runner::run_routine(std::int64_t budget) {
  if (!std::exchange(routine_.in_progress, true)) {
    routine_.address = image_.routine_address.value_or(0);
    routine_.return_addresses.clear();
    routine_.waiting.clear();
    routine_.due += 1s * (1 + (scan_time_ - routine_.due) / 1s);
  }
  const auto change_places = [this] {
    std::swap(machine_.state().address, routine_.address);
    std::swap(machine_.state().return_addresses, routine_.return_addresses);
    in_routine_ = !in_routine_;
  };
  change_places();
  const auto ended = run(budget);
  const auto stop = machine_.is_trapped() ? Stop::suspended : ended;
  if (stop == Stop::halted || stop == Stop::out_of_budget) routine_.in_progress = false;
  if (stop == Stop::out_of_budget) {
    error_ = number_of(Code::timeout, target());
    if (!waits_on_errors_)
      abort_with({Code::timeout, "the once-a-second routine takes too long"},
                 machine_.state().address);
  }
  change_places();
}

// Gives halted or out_of_budget if that is why it ended, and otherwise suspended.
Stop Runner::run(std::int64_t& budget) {
  auto& retry = waiting().retry;
  if (retry && scan_time_ < *retry) return Stop::suspended;
  retry.reset();
  auto& statements_left = machine_.state().statements_left;
  for (bool granted = false; may_run();) {
    if (budget <= 0) return Stop::out_of_budget;
    const bool steps = !in_routine_ && (single_step_ || breakpoint_ != 0);
    if (!steps && !in_routine_) released_ = false;
    statements_left = steps ? static_cast<int>(granted) : INT64_MAX;
    changed_ = false;
    const auto stop = machine_.run(budget);
    granted = stop == Stop::out_of_statements && may_begin_statement();
    if (stop == Stop::halted || stop == Stop::out_of_budget) return stop;
    if (stop == Stop::calls_too_deep)
      fault_ = {Code::stack, fmt::format("GOSUB and CALL nest {} deep", core::Machine::call_limit)};
    if (stop == Stop::suspended ? !changed_ : stop != Stop::out_of_statements && !take_trap())
      break;
  }
  return Stop::suspended;
}

bool Runner::may_begin_statement() {
  if (std::exchange(released_, false) || (!single_step_ && machine_.state().address != breakpoint_))
    return true;
  phase_ = Phase::stopped;
  return false;
}

// Whether the program goes on at once.
bool Runner::take_trap() {
  auto& address = machine_.state().address;
  const auto& statement = image_.statement_at(address - 1);
  const bool is_news =
      std::exchange(error_, number_of(fault_.code, target())) != number_of(fault_.code, target());
  const bool trapped = is_trappable(fault_.code) && statement.on_error;
  address = trapped ? statement.on_error.value_or(0) : statement.address;
  if (trapped) return true;
  if (!is_trappable(fault_.code) || !waits_on_errors_) {
    abort_with(fault_, address);
    return false;
  }
  if (is_news)
    context_.report(warning_report(
        fmt::format("line {} waits after {}", statement.line, describe(fault_, target()))));
  waiting().retry = scan_time_ + retry_interval;
  // The same statement, as far as stepping goes.
  released_ = released_ || !in_routine_;
  return false;
}

void Runner::abort_with(const Fault& fault, std::uint32_t address) {
  phase_ = Phase::aborted;
  routine_.enabled = false;
  const auto& statement = image_.statement_at(address);
  auto report =
      fault_report(fmt::format("aborted at line {} of {} by {}", statement.line,
                               image_.units[statement.unit].file, describe(fault, target())));
  report.fields.push_back({"error", error_});
  context_.report(report);
}

core::Step Runner::fail(Fault fault) {
  fault_ = std::move(fault);
  return core::Step::fail;
}

// Even a delay of nothing gives way for a period.
core::Step Runner::delay(Number length, std::int64_t seconds_in_unit) {
  auto& end = waiting_.delay;
  if (!end) end = scan_time_ + std::max(duration_of(length, seconds_in_unit), Duration(1));
  if (scan_time_ < *end) return core::Step::repeat;
  end.reset();
  return core::Step::next;
}

// The main program stops before its once-a-second routine, so its own STOP leaves that running.
core::Step Runner::stop() {
  phase_ = Phase::stopped;
  if (in_routine_) routine_.enabled = false;
  return core::Step::suspend;
}

void Runner::note_output(const Tried<Number>& outcome) {
  const auto reason = outcome ? "" : describe(outcome.error(), target());
  if (std::exchange(output_fault_, reason) != reason && !outcome)
    context_.report(fault_report("output is lost to " + reason));
}

// A file that has been released is loaded afresh, tables and all.
void Runner::load_unit(std::uint32_t unit, bool sticks) {
  auto& state = machine_.state();
  const auto is_in_unit = [&](std::uint32_t address) {
    return image_.statement_at(address - 1).unit == unit;
  };
  const bool in_use =
      is_in_unit(state.address) ||
      std::any_of(state.return_addresses.begin(), state.return_addresses.end(), is_in_unit);
  if (!in_use && !sticking_[unit]) {
    const auto& [file, first, count] = image_.units[unit];
    std::copy_n(image_.module.slots.begin() + first, count, state.slots.begin() + first);
  }
  if (sticks) sticking_[unit] = true;
}

const CivilTime& Runner::now() {
  const auto wall = context_.clock().wall();
  const auto second = std::chrono::floor<std::chrono::seconds>(wall);
  if (std::exchange(civil_second_, second) != second) civil_ = context_.timezone().civil(wall);
  return civil_;
}

bool Runner::is_holiday() {
  return image_.holiday && objects_.read(*image_.holiday).value_or(Number()).digits() != 0;
}

}  // namespace polygate::spl
