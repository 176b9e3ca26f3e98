// The part of image.h for changing a program while it runs. Objects carry the rest themselves.

#include "carrying.h"
#include "objects/task.h"

namespace polygate::slogic {

std::vector<core::Module::Kept> Image::kept_properties() const {
  std::vector<core::Module::Kept> kept;
  for (const auto& object : objects) {
    for (Member member{object.id, 0}; member.property < object.registers.size();
         ++member.property) {
      // The numbers of states change as states are added, so a task goes by their names.
      if (object.type == &task_type() && member.property != Task::total_entry_count) continue;
      const auto& own = property(member);
      const bool is_shown = !own.is(Property::code_only) && !object.shown;
      const auto measure = unit(member);
      kept.push_back(
          {fmt::format("{}.{}", object.name, own.name), is_shown ? variable_name(member) : "",
           fmt::format("{}{}{}", object.type->title, measure.empty() ? "" : " in ", measure),
           object.registers[member.property]});
    }
  }
  return kept;
}

Carryover Image::plan(const Snapshot& snapshot) const {
  core::Planner planner(snapshot);
  planner.declare_registers(module);
  for (const auto* task : objects_of(task_type())) {
    const auto state = Task::state_in(snapshot, *task);
    if (state.empty()) continue;
    if (Task::number_of(state, *task, *this) != 0) {
      planner.remark(fmt::format("it goes on in the state {}", state));
    } else {
      planner.obstacle(fmt::format("it is in the state {}, which the new version lacks", state));
    }
  }
  return planner.finish();
}

}  // namespace polygate::slogic
