#pragma once

#include "instance.h"
#include "objects/pid_loop.h"
#include "output_point.h"

namespace polygate::slogic {

/// Chapters 24 and 25: the two types differ only in their point. `related` holds the register input
/// of the process variable and, with a constraint, that of the constraint.
///
/// It computes after the tasks, so that what they set reaches the output in the same cycle.
class Pid : public Instance {
 public:
  enum : std::size_t {
    output,
    error,
    is_auto_mode,
    is_constraint_override,
    tolerance,
    override_value,
    fail_value,
    /// Each of these two is followed by the rest of its Setting.
    main_settings,
    constraint_settings = main_settings + 8,
  };
  enum class Setting : std::size_t {
    period,
    range_high,
    range_low,
    set_point,
    dead_band,
    kp,
    ki,
    kd
  };
  static constexpr std::size_t property_of(std::size_t settings, Setting which) {
    return settings + static_cast<std::size_t>(which);
  }

  Pid(const Object& object, Runtime& runtime);

  Status validate() override;
  void publish() override;
  void halt() override { point_.halt(); }

  void carry(const core::Transfer& transfer) override;

  void reset();
  void set_auto_mode() const { set_flag(is_auto_mode, true); }
  void set_manual_mode() const { set_flag(is_auto_mode, false); }

 private:
  using enum Setting;

  /// One of the two controllers.
  struct Side {
    std::size_t settings = 0;
    std::size_t register_input = 0;
    bool direct = true;
    PidLoop loop;
    PidLoop::Input input;
    Duration since_step{};
    /// The loop has missed what the output did, and must catch up before it steps.
    bool behind = false;
  };

  bool read(Side& side) const;
  void watch_constraint(const Side& constraint);
  double automatic_output();
  bool wants_adjusting();
  /// Nothing until the side's period has passed.
  std::optional<double> step(Side& side) const;
  void track(Side& side) const;
  void pause(Side& side) const;

  Side main_;
  std::optional<Side> constraint_;
  /// The Output property, in full precision.
  double level_ = 0;
  bool adjusting_ = false;
  bool unusable_ = false;

  core::OutputPoint point_;
  /// What the tag holds at full output; nothing while it cannot be written.
  std::optional<double> full_scale_;
};

}  // namespace polygate::slogic
