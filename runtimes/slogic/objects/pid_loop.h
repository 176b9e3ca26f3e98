#pragma once

#include <algorithm>
#include <cmath>

#include "packing.h"

namespace polygate::slogic {

/// One PID loop. With e the error as a fraction of the range, signed by the action:
///
///   output = Kp e + integral of Ki e dt + Kd de/dt, held within 0 to 1
///
/// The derivative follows the process value alone, so a new set point gives no kick.
class PidLoop {
 public:
  struct Input {
    double process_value = 0;
    double set_point = 0;
    double span = 0;
    bool direct = true;
    double kp = 0;
    double ki = 0;
    double kd = 0;

    bool usable() const {
      return span > 0 && std::isfinite(process_value + set_point + span + kp + ki + kd);
    }
    double signed_fraction(double difference) const {
      return (direct ? difference : -difference) / span;
    }
    /// Positive when the loop wants a higher output.
    double error() const { return signed_fraction(process_value - set_point); }
  };

  /// `seconds` have passed since the last step(), track() or pause().
  double step(const Input& input, double seconds) {
    // With integral action to work it off again, a new gain need not move the output.
    if (started_ && input.ki != 0) integral_ += (last_.kp - input.kp) * input.error();
    const double slope =
        started_ && seconds > 0
            ? input.signed_fraction(input.process_value - last_.process_value) / seconds
            : 0;
    const double rest = input.kp * input.error() + input.kd * slope;
    const double growth = started_ ? input.ki * input.error() * seconds : 0;
    // The integral grows only as far as brings the output to its limit, so it never winds up.
    integral_ =
        std::clamp(integral_ + growth, std::min(integral_, -rest), std::max(integral_, 1 - rest));
    remember(input);
    return std::clamp(rest + integral_, 0.0, 1.0);
  }

  /// Something else decides the output. The next step() goes on from there without a bump.
  void track(const Input& input, double output) {
    integral_ = output - input.kp * input.error();
    remember(input);
  }

  /// The output stands still. Unlike track(), this keeps the last error out of the integral, where
  /// it would add up with every visit to the dead band.
  void pause(const Input& input) { remember(input); }

  void carry(const core::Transfer& transfer, const std::string& item) {
    transfer(item, started_, integral_, last_.process_value, last_.kp);
  }

  bool started() const { return started_; }

 private:
  void remember(const Input& input) {
    last_ = input;
    started_ = true;
  }

  bool started_ = false;
  double integral_ = 0;
  Input last_;
};

}  // namespace polygate::slogic
