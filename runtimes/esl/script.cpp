#include "script.h"

#include <fmt/core.h>

#include "program.h"

namespace polygate::esl {

using core::Step;
using core::Stop;

Script::Script(std::shared_ptr<const Code> its_code, Runner& its_runner, Script* user)
    : code(std::move(its_code)),
      runner(its_runner),
      machine_(code->module, this, SIZE_MAX),
      memory(*code, machine_, runner),
      places(*this, *code, runner.objects()),
      watches(*this),
      root_(user ? user->root_ : *this),
      user_(user),
      writes_(runner),
      frames_(1),
      calls_in_progress_(code->procedures.size()) {
  if (!user) machine_.trace(runner.tracer());
}

Script::~Script() { close(); }

void Script::close() {
  is_open_ = false;
  refuse_requests({Cause::not_running, fmt::format("{} has ended", code->script)});
  if (awaited_) std::exchange(awaited_, nullptr)->caller = nullptr;
  watches.clear();
  containers_.clear();
  units_.clear();
}

std::size_t Script::bytes() const {
  auto total = sizeof(Script) + memory.bytes() + containers_.bytes() + watches.bytes() +
               outputs_.size() * sizeof(Output) +
               machine_.state().slots.size() * sizeof(core::Slot) +
               machine_.state().return_addresses.size() * call_bytes;
  for (const auto& content : set_aside_) total += content.bytes();
  for (const auto& output : outputs_) total += output.given ? output.given->bytes() : 0;
  for (const auto& unit : units_) total += unit->bytes();
  return total;
}

bool Script::waits_for_condition() const {
  return watches.in_condition() || std::any_of(units_.begin(), units_.end(), [](const auto& unit) {
           return unit->waits_for_condition();
         });
}

Script::Next Script::run(std::int64_t& budget) {
  writes_.review();
  watches.look_at_dials();
  std::optional<Next> next;
  while (is_open_ && !next) next = budget > 0 ? step(budget) : Next::resume;
  if (next == Next::resume) return Next::resume;
  return writes_.any_under_way() ? Next::period : next.value_or(Next::idle);
}

bool Script::is_delayed() const { return runner.scan_time() < delay_end_; }

// Gives nothing if the script can go on at once.
std::optional<Script::Next> Script::step(std::int64_t& budget) {
  if (is_delayed()) {
    runner.context().wake_at(delay_end_);
    return Next::idle;
  }
  if (frames_.empty()) {
    if (queue_.empty()) return Next::idle;
    budget -= core::Machine::native_cost;
    begin_request();
    return std::nullopt;
  }
  if (auto* const callee = awaited_ ? awaited_->callee : nullptr;
      callee != nullptr && callee->user_ == this) {
    const auto next = callee->run(budget);
    if (awaited_->callee) return next;
  }

  const auto stop = machine_.run(budget);
  budget -= runner.take_work();
  if (const auto address = std::exchange(jump_, {})) machine_.state().address = *address;
  if (stop == Stop::invalid_condition)
    failure_ = {Cause::expression_status, "the condition or the bounds are invalid"};
  if (stop == Stop::failed || stop == Stop::invalid_condition) {
    // About what it takes to throw.
    budget -= 1000;
    recover();
  }
  if (stop == Stop::halted || std::exchange(is_at_end_, false)) finish_task();
  return std::exchange(pause_, {});
}

void Script::finish_task() {
  if (serving_) gather_results(serving_->results);
  answer({});
  pop_frame();
  if (!code->is_server && user_ == nullptr) close();
}

void Script::assign(CellId cell, const Datum& value, WallTime stamp) {
  const Datum before = memory.cell(cell).is_watched ? memory.read(cell) : Datum();
  memory.store(cell, value);
  Datum& own = memory.content(cell).datum;
  own.stamp = stamp;
  if (memory.cell(cell).is_watched && !same_datum(before, own)) watches.cell_changed(cell, own);
}

Step Script::fail_with(Failure failure) {
  failure_ = std::move(failure);
  return Step::fail;
}

Step Script::pause(Next next) {
  pause_ = next;
  return Step::repeat;
}

// Even a delay of nothing gives way for a period.
Step Script::delay(Duration length) {
  delay_end_ = runner.scan_time() + std::max(length, Duration(1));
  return Step::suspend;
}

Step Script::wait_until(bool condition) {
  if (condition) {
    watches.end_condition();
    return Step::next;
  }
  jump_ = code->module.statement_at(machine_.state().address - 1).address;
  return pause(Next::idle);
}

Step Script::end() {
  is_at_end_ = true;
  return Step::suspend;
}

void Script::set_error_mode(ErrorMode mode, std::uint32_t label) {
  Frame& frame = frames_.back();
  if (mode == ErrorMode::label) frame.error_label = code->error_labels[label];
  if (mode == ErrorMode::off && frame.mode != ErrorMode::off) frame.mode_before_off = frame.mode;
  if (mode != ErrorMode::as_before) {
    frame.mode = mode;
  } else if (frame.mode == ErrorMode::off) {
    frame.mode = frame.mode_before_off;
  }
}

Step Script::go_on(bool repeats) {
  const auto failed_at = std::exchange(frames_.back().failed_at, {});
  if (!failed_at)
    fail(Cause::not_in_handler, "RETRY and RESUME follow an error that ON ERROR has taken");
  jump_ = repeats ? code->module.statement_at(*failed_at).address : code->next_action(*failed_at);
  return Step::suspend;
}

void Script::read_error(ErrorVariable which, Datum& result) {
  if (which == ErrorVariable::line) return result.set_integer(latest_line_);
  if (which == ErrorVariable::message) return result.set_text(latest_message_);
  result.set_integer(static_cast<std::int64_t>(latest_cause_));
  if (frames_.back().mode == ErrorMode::off) latest_cause_ = Cause::none;
}

// An error that a procedure does not handle ends it, and arises again at its CALL.
void Script::recover() {
  watches.end_condition();
  for (auto& content : passing_) content.record.reset();
  auto& state = machine_.state();
  auto address = state.address - 1;
  const int first_line = code->module.statement_at(address).line;
  latest_cause_ = failure_.cause;
  latest_message_ = failure_.text();
  for (;;) {
    outputs_.resize(frames_.back().end_of_outputs);
    latest_line_ = code->module.statement_at(address).line;
    if (failure_.cause != Cause::memory && handle(address)) return;
    if (frames_.size() == 1) return end_with(failure_, first_line);
    address = state.return_addresses[frames_.back().depth - 1] - 1;
    state.return_addresses.resize(frames_.back().depth - 1);
    pop_frame();
  }
}

bool Script::handle(std::uint32_t address) {
  Frame& frame = frames_.back();
  auto& next = machine_.state().address;
  if (frame.mode == ErrorMode::off) {
    next = code->next_action(address);
  } else if (frame.mode == ErrorMode::label) {
    frame.failed_at = address;
    next = frame.error_label;
  } else if (const auto handler = code->handler_at(address)) {
    abandon_gosubs();
    next = *handler;
  } else {
    return false;
  }
  return true;
}

void Script::end_with(const Failure& failure, int at_line) {
  const Failure located{failure.cause,
                        fmt::format("{}, at line {} of {}", failure.detail, at_line, code->script)};
  const bool is_taken = serving_ && serving_->takes_error && serving_->caller != nullptr &&
                        failure.cause != Cause::memory;
  pop_frame();
  if (is_taken) return answer(located);
  if (user_) {
    refuse_requests(located);
  } else {
    answer({});
    has_failed_ = true;
    auto report = fault_report("ended by " + located.text());
    report.fields = {{"error", static_cast<std::int64_t>(failure.cause)},
                     {"line", std::int64_t{at_line}}};
    runner.context().report(report);
  }
  close();
}

}  // namespace polygate::esl
