#include "sequence.h"

#include <fmt/core.h>

#include <stdexcept>

#include "polygate/text.h"

namespace polygate::hlbl {

bool Sequence::run(std::int64_t& budget, bool resumed) {
  if (!resumed) {
    follow_state();
    follow_requests();
    allowance_ = integer(ParameterId::bpcstm);
  } else if (interrupted() ||
             context().clock().monotonic() >= context().scan_time() + context().period()) {
    // However large BPCSTM is, inputs and requests get their turn each period.
    allowance_ = 0;
  }
  interrupted_ = false;
  auto& statements_left = machine().state().statements_left;
  while (active() && !is_held()) {
    is_preempted_ = budget <= 0;
    if (is_preempted_) return false;
    const auto granted = grant();
    if (granted == 0 && position_.at_boundary()) break;
    started_ = true;
    statements_left = granted;
    const auto stop = machine().run(budget);
    allowance_ -= granted - statements_left;
    if (!goes_on_after(stop)) break;
    // What the block did to itself through a handler's end has been dealt with.
    interrupted_ = false;
  }
  is_preempted_ = false;
  return true;
}

// How many statements the machine may begin before the mode has to be looked at again.
std::int64_t Sequence::grant() {
  if (automatic() && integer(ParameterId::stepmd) == 0) {
    granted_step_.reset();
    return allowance_;
  }
  if (automatic() && !granted_step_) granted_step_ = position_.main_statement().step;
  return allowance_ > 0 && position_.at_boundary() && may_begin_statement() ? 1 : 0;
}

bool Sequence::may_begin_statement() {
  if (automatic()) {
    const int step = position_.statement().step;
    if (step == 0 || step == granted_step_) return true;
    granted_step_ = 0;
    return false;
  }
  if (std::exchange(statement_granted_, false)) {
    granted_calls_ = trace_ == Trace::subroutines ? no_call : position_.calls();
    return true;
  }
  if (position_.calls() > granted_calls_) return true;
  granted_calls_ = no_call;
  return false;
}

bool Sequence::goes_on_after(core::Stop stop) {
  switch (stop) {
    case core::Stop::out_of_statements:
      return allowance_ > 0;
    case core::Stop::out_of_budget:
      return true;
    case core::Stop::suspended: {
      const auto what = std::exchange(signal_, {});
      return what && obey(*what);
    }
    case core::Stop::out_of_range:
      fail(OpError::index_out_of_bounds);
      [[fallthrough]];
    case core::Stop::failed:
      handle_error();
      return true;
    default:
      throw std::logic_error("the machine ran past the end of a routine");
  }
}

core::Step Sequence::signal(Signal what) {
  signal_ = what;
  return what == Signal::jump_out ? core::Step::suspend : core::Step::repeat;
}

bool Sequence::obey(Signal what) {
  if (what == Signal::again) {
    // Past its first instruction, so that it counts as in progress.
    position_.move_to(position_.statement().address + 1);
    return false;
  }
  if (what == Signal::end) {
    end();
  } else if (traces_handler_) {
    leave_traced_handler();
  } else {
    what == Signal::jump_out ? jump_out_of_handler() : return_from_handler(what == Signal::retry);
  }
  return true;
}

core::Step Sequence::fail(OpError error, std::string_view subject) {
  error_ = error;
  error_subject_ = subject;
  return core::Step::fail;
}

// Handlers serve automatic execution only, and do not serve themselves.
void Sequence::handle_error() {
  const auto& statement = position_.failed_statement();
  auto reason = waiting().write.take_reason(context().tags());
  position_.move_to(statement.address);
  const auto handler = is_user_error(error_) ? Handler::user_error : Handler::system_error;
  if (can_run(handler) && !handles_errors(position_.handler())) {
    integer(ParameterId::op_err) = static_cast<int>(error_);
    return position_.enter(handler);
  }
  switch_mode(false);
  granted_calls_ = no_call;
  if (reason.empty() && !error_subject_.empty())
    reason = in_quotes(":" + error_subject_) + ": " + std::string(describe(error_));
  fall_to_manual(error_, fmt::format("at {}: {}", image().locate(statement),
                                     reason.empty() ? describe(error_) : reason));
}

void Sequence::return_from_handler(bool retry) {
  const auto handler = position_.handler();
  position_.leave();
  if (!handles_errors(handler)) return complete_transition(handler);
  if (!retry) position_.move_to(position_.statement().after);
}

// The jump itself comes next. It is taken here, so that no change of state finds the block halfway.
void Sequence::jump_out_of_handler() {
  const bool was_going_manual = position_.inside(Handler::to_manual);
  const bool was_pausing = position_.inside(Handler::to_paused);
  position_.start_at(machine().state().address);
  auto unlimited = INT64_MAX;
  machine().state().statements_left = 0;
  machine().run(unlimited);

  if (departure_ == Departure::in_handler) {
    departure_ = Departure::in_main_section;
    follow_state();
  } else {
    if (was_pausing) complete_transition(Handler::to_paused);
    if (was_going_manual) complete_transition(Handler::to_manual);
  }
}

std::optional<Datum> Sequence::derive(ParameterId id) const {
  const auto whole = [](auto number) {
    return Datum{Number::of_integer(static_cast<std::int64_t>(number))};
  };
  const auto& prompt = position_.waiting().prompt;
  switch (id) {
    case ParameterId::paused:
      return Datum{Number::of_boolean(paused_ && active())};
    case ParameterId::suspnd:
      return Datum{Number::of_boolean(prompt && active())};
    case ParameterId::prompt:
      return Datum::of_text(prompt && active() ? std::string_view(*prompt) : "");
    case ParameterId::stmno:
      return whole((active() ? position_.statement() : position_.main_statement()).number);
    case ParameterId::block_stmno:
      return whole(position_.main_statement().number);
    case ParameterId::stepno:
      return whole(position_.main_statement().step);
    case ParameterId::step:
      return Datum::of_text(image().steps[std::max(position_.main_statement().step, 1) - 1].name);
    case ParameterId::subrno:
      return whole(active() ? position_.statement().subroutine : 0);
    case ParameterId::sbxno:
      return whole(active() ? position_.handler() : Handler::none);
    case ParameterId::subr_level:
      return whole(active() ? position_.all_calls() : 0);
    case ParameterId::tracmd:
      return whole(trace_);
    default:
      return std::nullopt;
  }
}

}  // namespace polygate::hlbl
