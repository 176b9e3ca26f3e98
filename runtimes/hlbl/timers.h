#pragma once

#include "program.h"

namespace polygate::hlbl {

/// A TIM block.
class Timers final : public Block {
 public:
  using Block::Block;

  ProgramState state() const override {
    return counts() ? ProgramState::running : ProgramState::stopped;
  }

 private:
  bool counts() const { return automatic() && compound().on(); }

  void carry(const core::Transfer& transfer) override {
    Block::carry(transfer);
    transfer("timers", last_scan_, seconds_[0], seconds_[1], seconds_[2], seconds_[3]);
  }

  // Periods that an overloaded gateway left out count too.
  bool run(std::int64_t& /*budget*/, bool /*resumed*/) override {
    const auto now = context().scan_time();
    const std::chrono::duration<double> elapsed =
        now - std::exchange(last_scan_, now).value_or(now);
    for (std::size_t timer = 0; counts() && timer < seconds_.size(); ++timer) {
      if (integer(ParameterId::timer_running + timer) == 0) continue;
      auto& shown = machine().f32(image().storage(ParameterId::timer_value + timer).value);
      if (static_cast<float>(seconds_[timer]) != shown) seconds_[timer] = shown;
      seconds_[timer] += elapsed.count();
      shown = static_cast<float>(seconds_[timer]);
    }
    return true;
  }

  /// A single-precision sum would drift within hours and stall within months.
  std::array<double, timer_count> seconds_{};
  std::optional<MonoTime> last_scan_;
};

}  // namespace polygate::hlbl
