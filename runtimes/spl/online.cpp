// The part of program.h and image.h for changing a program while it runs.

#include <fmt/core.h>

#include "carrying.h"
#include "placing.h"
#include "program.h"

namespace polygate::spl {
namespace {

constexpr const char* place_item = "@place";

/// Whether the program has a place that it may go on from.
bool has_place(const Snapshot& snapshot) { return snapshot.items.contains(place_item); }

Result<core::Placement> placement_in(const Snapshot& snapshot, const Image& image) {
  auto place = core::unpack(snapshot, place_item);
  return core::find_place(place, image.module);
}

}  // namespace

Carryover Image::plan(const Snapshot& snapshot) const {
  core::Planner planner(snapshot);
  planner.declare_registers(module);
  if (has_place(snapshot)) {
    const auto found = placement_in(snapshot, *this);
    found ? planner.remark(found->description) : planner.obstacle(found.error().message);
  }
  return planner.finish();
}

std::vector<SourceLine> Image::lines() const { return core::lines_of(module); }

std::string_view Runner::busy() const {
  if (routine_.enabled && routine_.in_progress) return "its once-a-second routine is running";
  if (waiting_.write.open() || waiting_.reply) return "it waits for a write or a reply";
  return preempted_ && !machine_.is_between_statements() ? "it is in the middle of a statement"
                                                         : "";
}

void Runner::capture(Snapshot& snapshot) {
  core::capture_registers(machine_, snapshot);
  carry(core::Transfer::into(snapshot));
  if (at_start_ || phase_ == Phase::unloaded) return;
  auto place = core::pack(snapshot, place_item);
  const auto& state = machine_.state();
  core::pack_place(place, image_.module, state.address, false, state.return_addresses);
}

void Runner::adopt(const Snapshot& snapshot) {
  core::adopt_registers(machine_, snapshot);
  set_attributes({});
  carry(core::Transfer::from(snapshot));
  if (!has_place(snapshot)) return;
  const auto placement = placement_in(snapshot, image_).value();
  placement.apply_to(machine_);
  if (!placement.is_exact) waiting_.clear();
}

void Runner::carry(const core::Transfer& transfer) {
  bool had_routine = image_.routine_address.has_value();
  transfer("runner", phase_, at_start_, waiting_.delay, waiting_.retry, had_routine,
           routine_.enabled, routine_.due, error_, section_, disk_accesses_, waits_on_errors_,
           single_step_, released_);
  routine_.enabled = image_.routine_address.has_value() &&
                     (had_routine ? routine_.enabled : phase_ == Phase::running);
  if (transfer.adopts() && !had_routine) routine_.due = transfer.snapshot().origin;
  for (std::size_t unit = 0; unit < sticking_.size(); ++unit) {
    bool sticks = sticking_[unit];
    transfer("file " + upper_case(unit == 0 ? "" : image_.units[unit].file), sticks);
    sticking_[unit] = sticks;
  }
  for (std::size_t index = 0; index < image_.registers.size(); ++index) carry_text(transfer, index);
  jobs_.carry(transfer);
}

// A register that holds a text has the position of the property, which may have moved or gone.
void Runner::carry_text(const core::Transfer& transfer, std::size_t index) {
  const auto where = image_.registers[index];
  if (value_of(where).type() != Type::text) return;
  const auto& attributes = image_.attributes;
  auto name = transfer.adopts() ? "" : attributes.at(value_of(where).digits()).name.text;
  transfer(fmt::format("text {}", index), name);
  slot(where) = Number().packed;
  for (const auto& attribute : attributes) {
    if (attribute.name.text == name) slot(where) = attribute.initial.packed;
  }
}

std::vector<SourceLine> Runner::where() const {
  if (routine_.enabled && routine_.in_progress)
    return {image_.module.place_of(image_.module.statement_at(routine_.address))};
  if (at_start_ || phase_ == Phase::unloaded) return {};
  return core::lines_in_progress(machine_);
}

}  // namespace polygate::spl
