#pragma once

#include "instance.h"

// Chapters 35 and 36. The code of a state runs in the machine; these keep the books.

namespace polygate::slogic {

class State : public Instance {
 public:
  using Instance::Instance;
  enum : std::size_t { is_active, active_time, total_active_time, total_entry_count };

  /// Each cycle, while it is active.
  void count_time() {
    set_seconds(active_time, active_ += runtime().elapsed);
    set_seconds(total_active_time, total_ += runtime().elapsed);
  }
  void enter() const;
  void leave();
  void reset_totals();
  void carry(const core::Transfer& transfer) override { transfer(item(), active_, total_); }

 private:
  Duration active_{};
  Duration total_{};
};

/// `related` holds its states, in the order of their declaration. `index` of each counts from 1.
class Task : public Instance {
 public:
  using Instance::Instance;
  enum : std::size_t {
    total_entry_count,
    /// 0 while a system state runs.
    current_state,
    /// What the task's code jumps on: current_state, or 0 while the initial state's onEnter is due.
    position,
    /// 0 unless the task is to start, or start again, in the next cycle.
    state_to_start,
  };

  void advance() override {
    if (active_) active_->count_time();
  }
  /// Before any task runs, so that no task ever sees another one in no state.
  void start_if_due();
  void change_to(std::int64_t state_number);
  void reset_totals() const;
  void request_restart() const;

  void carry(const core::Transfer& transfer) override;
  /// As Task.State. Empty if the task is new, or in no state.
  static std::string state_in(const Snapshot& snapshot, const Object& task);
  /// 0 if the task has no such state.
  static std::int64_t number_of(const std::string& state, const Object& task, const Image& image);

 private:
  /// Null while current_state is 0.
  State* active_ = nullptr;
};

}  // namespace polygate::slogic
