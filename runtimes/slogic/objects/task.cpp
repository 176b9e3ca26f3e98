#include "objects/task.h"

namespace polygate::slogic {

void State::enter() const {
  set_flag(is_active, true);
  count(total_entry_count, 1);
}

void State::leave() {
  set_flag(is_active, false);
  set_seconds(active_time, active_ = {});
}

void State::reset_totals() {
  set_seconds(total_active_time, total_ = {});
  integer(total_entry_count) = 0;
}

void Task::start_if_due() {
  const auto initial = std::exchange(integer(state_to_start), 0);
  if (initial == 0) return;
  change_to(initial);
  integer(position) = 0;
}

void Task::request_restart() const {
  integer(state_to_start) =
      runtime().image.module.slots[object().first_slot + state_to_start].integer;
  runtime().tasks_to_start = true;
}

void Task::change_to(std::int64_t state_number) {
  if (active_) active_->leave();
  integer(current_state) = integer(position) = state_number;
  active_ =
      state_number == 0 ? nullptr : &runtime().instance<State>(object().related[state_number - 1]);
  if (!active_) return;
  active_->enter();
  count(total_entry_count, 1);
}

void Task::carry(const core::Transfer& transfer) {
  auto state = active_ ? active_->object().name : "";
  bool is_to_start = integer(state_to_start) != 0;
  transfer("task " + object().name, state, is_to_start);
  if (!transfer.adopts()) return;
  const auto number = integer(current_state) = integer(position) =
      number_of(state, object(), runtime().image);
  if (number != 0) active_ = &runtime().instance<State>(object().related[number - 1]);
  if (!is_to_start) integer(state_to_start) = 0;
}

std::string Task::state_in(const Snapshot& snapshot, const Object& task) {
  return core::unpack(snapshot, "@task " + task.name).next<std::string>();
}

std::int64_t Task::number_of(const std::string& state, const Object& task, const Image& image) {
  for (const auto id : task.related) {
    if (image.objects[id].name == state) return image.objects[id].index;
  }
  return 0;
}

// Table 35.4-1 names TotalActiveTime, which only states have.
void Task::reset_totals() const {
  integer(total_entry_count) = 0;
  for (const auto id : object().related) runtime().instance<State>(id).reset_totals();
}

const ObjectType& state_type() {
  static const ObjectType type{.title = "a state",
                               .properties = {{"IsActive", Type::boolean},
                                              {"ActiveTime", Type::uint, Property::ticking},
                                              {"TotalActiveTime", Type::uint, Property::ticking},
                                              {"TotalEntryCount", Type::uint}},
                               .methods = {method<State, &State::reset_totals>("ResetTotals")},
                               .make = make<State>};
  return type;
}

const ObjectType& task_type() {
  static const ObjectType type{
      .title = "a task",
      .count = 4,
      .properties = {{"TotalEntryCount", Type::uint},
                     {"CurrentState", Type::uint},
                     {"Position", Type::uint, Property::hidden},
                     {"StateToStart", Type::uint, Property::hidden}},
      .methods = {method<Task, &Task::reset_totals>("ResetTotals"),
                  method<Task, &Task::request_restart>("RestartExecution")},
      .make = make<Task>};
  return type;
}

}  // namespace polygate::slogic
