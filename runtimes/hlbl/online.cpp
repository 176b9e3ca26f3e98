// The part of the blocks, and of image.h, for changing a block while it runs.

#include <fmt/core.h>

#include "carrying.h"
#include "monitor.h"
#include "placing.h"
#include "sequence.h"

namespace polygate::hlbl {
namespace {

constexpr const char* type_item = "@type of block";
constexpr const char* place_item = "@place";

Result<core::Placement> placement_in(const Snapshot& snapshot, const Image& image) {
  auto place = core::unpack(snapshot, place_item);
  auto found = core::find_place(place, image.module);
  if (found && !found->return_addresses.empty() && !core::references_hold(image.module, snapshot))
    return invalid("it is in a subroutine, and a variable that was passed as INOUT has changed");
  return found;
}

}  // namespace

Carryover Image::plan(const Snapshot& snapshot) const {
  core::Planner planner(snapshot);
  planner.declare_registers(module);
  BlockType before{};
  bool was_running = false;
  core::unpack(snapshot, type_item)(before, was_running);
  if (before != type) {
    planner.obstacle("it is another type of block");
  } else if (type != BlockType::timer && !was_running) {
    planner.remark("it is inactive, and stays so");
  } else if (type < BlockType::monitor) {
    const auto found = placement_in(snapshot, *this);
    found ? planner.remark(found->description) : planner.obstacle(found.error().message);
  }
  return planner.finish();
}

std::vector<SourceLine> Image::lines() const {
  return type < BlockType::monitor ? core::lines_of(module) : std::vector<SourceLine>();
}

void Block::capture(Snapshot& snapshot) {
  core::capture_registers(machine_, snapshot);
  core::pack(snapshot, type_item)(image_.type, running_);
  carry(core::Transfer::into(snapshot));
}

void Block::adopt(const Snapshot& snapshot) {
  core::adopt_registers(machine_, snapshot);
  carry(core::Transfer::from(snapshot));
  scanned_ = true;
  show_activity();
  if (faulted_ && snapshot.was_stored)
    context_.report(condition_report(
        "OP_ERR", fmt::format("OP_ERR {}; the block is in Manual", integer(ParameterId::op_err))));
}

void Block::carry(const core::Transfer& transfer) {
  transfer("block", running_, source_active_, aborted_, faulted_);
  source_active_ = source_active_ && image_.is_connected(ParameterId::active);
  connections_.carry(transfer);
}

void Block::recover() {
  if (faulted_) request_mode(true);
}

// A handler's way back holds addresses and registers of the old version, and it seldom lasts.
std::string_view Sequence::busy() const {
  if (!active()) return {};
  if (position_.handler() != Handler::none) return "a handler is running";
  if (position_.waiting().write.open()) return "it waits for a write";
  return is_preempted_ && !machine().is_between_statements() ? "it is in the middle of a statement"
                                                             : "";
}

void Sequence::capture(Snapshot& snapshot) {
  Block::capture(snapshot);
  auto place = core::pack(snapshot, place_item);
  const auto& state = machine().state();
  if (active())
    return core::pack_place(place, image().module, state.address, false, state.return_addresses);
  core::pack_place(place, image().module, position_.main_statement().address, false);
}

void Sequence::adopt(const Snapshot& snapshot) {
  // An inactive block's place only shows where it has ended.
  const auto placement = placement_in(snapshot, image()).value_or(core::Placement());
  placement.apply_to(machine());
  Block::adopt(snapshot);
  if (!placement.is_exact) waiting().prompt.reset();
}

void Sequence::carry(const core::Transfer& transfer) {
  Block::carry(transfer);
  // In Step mode the granted step is the one that it is in, whatever its number has become.
  bool has_grant = granted_step_.has_value() && granted_step_ == position_.main_statement().step;
  bool awaits_grant = granted_step_.has_value() && !has_grant;
  transfer("sequence", waiting().deadline, waiting().prompt, started_, paused_, manual_wanted_,
           departure_, awaits_grant, has_grant, statement_granted_, granted_calls_, trace_);
  if (!transfer.adopts()) return;
  if (awaits_grant || has_grant) granted_step_ = has_grant ? position_.main_statement().step : 0;
  // The handlers that were about to run may be gone.
  if (departure_ == Departure::requested && !can_run(Handler::to_inactive)) end();
}

std::vector<SourceLine> Sequence::where() const {
  return active() ? core::lines_in_progress(machine()) : std::vector<SourceLine>();
}

std::vector<Report::Field> Sequence::locals() {
  const int subroutine = active() ? position_.statement().subroutine : 0;
  if (subroutine == 0) return {};
  std::vector<Report::Field> fields;
  for (const auto& local : image().locals[subroutine - 1]) {
    auto where = local.value;
    if (local.by_reference) where.index = static_cast<std::uint32_t>(machine().integer(where));
    auto& value = fields.emplace_back(Report::Field{local.name}).value;
    if (local.type == Type::text) value = machine().text(where);
    if (local.type == Type::real) value = widen(machine().f32(where));
    if (local.type == Type::integer) value = machine().integer(where);
    if (local.type == Type::boolean) value = machine().integer(where) != 0;
  }
  return fields;
}

std::string_view Monitor::busy() const {
  const auto is_open = [](const Case& one) { return one.activation.open(); };
  return std::ranges::any_of(cases_, is_open) ? "it waits for a block to be activated" : "";
}

void Monitor::carry(const core::Transfer& transfer) {
  Block::carry(transfer);
  for (std::size_t position = 0; position < cases_.size(); ++position) {
    if (image().cases[position])
      transfer(fmt::format("case {}", position + 1), cases_[position].tripped,
               cases_[position].requested);
  }
}

}  // namespace polygate::hlbl
