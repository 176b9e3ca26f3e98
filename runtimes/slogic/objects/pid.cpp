#include "objects/pid.h"

#include "objects/register_input.h"

namespace polygate::slogic {

Pid::Pid(const Object& object, Runtime& runtime)
    : Instance(object, runtime),
      main_{main_settings, object.related[0], object.parameters.text("pidaction") != "reverse"},
      point_(runtime.context, object.points[0]) {
  if (object.related.size() == 1) return;
  constraint_ = Side{constraint_settings, object.related[1],
                     object.parameters.text("con_pidaction") != "reverse"};
}

// A fraction would be rounded to fully open or fully shut in any other type, and be taken for
// something else in any other unit.
Status Pid::validate() {
  full_scale_.reset();
  if (auto status = check_output(); !status) return status;
  const auto& spec = context().tags().spec(tag());
  if (spec.unit == "%" && spec.type != ValueType::boolean) {
    full_scale_ = 100;
  } else if (spec.type == ValueType::real && (spec.unit.empty() || spec.unit == "fraction")) {
    full_scale_ = 1;
  } else {
    return refuse("cannot take an output of 0 to 1; it must be a real without a unit, or be in %");
  }
  return {};
}

void Pid::publish() {
  const bool main_usable = read(main_);
  const bool constraint_usable = !constraint_ || read(*constraint_);
  if (main_usable)
    real(error) =
        static_cast<float>((main_.input.set_point - main_.input.process_value) / main_.input.span);
  if (constraint_ && constraint_usable) watch_constraint(*constraint_);

  const bool usable = main_usable && constraint_usable;
  note_mistake(unusable_, flag(is_auto_mode) && !usable, [] {
    return "its process variable, range or tuning cannot be used, so it gives its FailValue";
  });
  if (flag(is_auto_mode) && usable) {
    level_ = automatic_output();
  } else {
    const double wanted = real(flag(is_auto_mode) ? fail_value : override_value);
    if (!std::isnan(wanted)) level_ = std::clamp(wanted, 0.0, 1.0);
    main_.behind = true;
    if (constraint_) constraint_->behind = true;
  }

  real(output) = static_cast<float>(level_);
  if (!full_scale_) return;
  point_.set(widen(static_cast<float>(level_ * *full_scale_)));
  point_.flush();
}

bool Pid::read(Side& side) const {
  const auto setting = [&](Setting which) -> double {
    return real(property_of(side.settings, which));
  };
  side.since_step += runtime().elapsed;
  side.input = {runtime().instance<RegisterInput>(side.register_input).measurement().value_or(NAN),
                setting(set_point),
                setting(range_high) - setting(range_low),
                side.direct,
                setting(kp),
                setting(ki),
                setting(kd)};
  return side.input.usable();
}

// The constraint only ever holds the output down. It takes over when its variable is on the side of
// its set point where it would lower the output, and lets go a dead band beyond the other side.
void Pid::watch_constraint(const Side& constraint) {
  const double margin = constraint.input.error() * constraint.input.span;
  if (margin < 0) set_flag(is_constraint_override, true);
  if (margin > real(property_of(constraint_settings, dead_band)))
    set_flag(is_constraint_override, false);
}

double Pid::automatic_output() {
  const bool adjusting = wants_adjusting();
  if (!constraint_ || !flag(is_constraint_override)) {
    if (adjusting) {
      level_ = step(main_).value_or(level_);
    } else {
      pause(main_);
    }
    if (constraint_) track(*constraint_);
    return level_;
  }

  // Even now the main loop may lower the output further, but it may not raise it.
  const bool main_lowers = adjusting && main_.input.error() < 0;
  const auto ceiling = step(*constraint_);
  const auto lowered = main_lowers ? step(main_) : std::nullopt;
  level_ = std::min(ceiling.value_or(level_), lowered.value_or(1));
  if (!main_lowers || (lowered && level_ < *lowered)) track(main_);
  if (lowered == level_) constraint_->loop.track(constraint_->input, level_);
  return level_;
}

// Tolerance and dead band are in the unit of the process variable.
bool Pid::wants_adjusting() {
  const double distance = std::abs(main_.input.set_point - main_.input.process_value);
  if (distance >= real(property_of(main_settings, dead_band))) adjusting_ = true;
  if (distance < real(tolerance)) adjusting_ = false;
  return adjusting_;
}

std::optional<double> Pid::step(Side& side) const {
  if (side.behind) track(side);
  if (side.loop.started() &&
      side.since_step < std::chrono::seconds(integer(property_of(side.settings, period))))
    return std::nullopt;
  return side.loop.step(side.input,
                        std::chrono::duration<double>(std::exchange(side.since_step, {})).count());
}

void Pid::track(Side& side) const {
  side.loop.track(side.input, level_);
  side.since_step = {};
  side.behind = false;
}

void Pid::pause(Side& side) const {
  if (side.behind) return track(side);
  side.loop.pause(side.input);
  side.since_step = {};
}

// A loop with another input or action than before first catches up with the output, and gives no
// bump.
void Pid::carry(const core::Transfer& transfer) {
  transfer(item(), level_, adjusting_);
  point_.carry(transfer);
  const auto carry_side = [&](Side& side, const std::string& name) {
    auto input = runtime().instance(side.register_input).object().name;
    bool direct = side.direct;
    bool is_known = !transfer.adopts();
    transfer(name, is_known, input, direct, side.since_step, side.behind);
    side.loop.carry(transfer, name + " loop");
    const bool is_same = is_known && direct == side.direct &&
                         input == runtime().instance(side.register_input).object().name;
    side.behind = side.behind || (!is_same && transfer.snapshot().items.contains("@" + item()));
  };
  carry_side(main_, item() + " main");
  if (constraint_) carry_side(*constraint_, item() + " constraint");
}

/// The controller starts again as at the start of the program, from an integral of 0.
void Pid::reset() {
  for (Side* side : {&main_, constraint_ ? &*constraint_ : &main_}) {
    side->loop = {};
    side->behind = false;
  }
  level_ = 0;
  adjusting_ = false;
  set_flag(is_constraint_override, false);
}

}  // namespace polygate::slogic
