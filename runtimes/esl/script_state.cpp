// The part of script.h that passes one instance or unit to another version of its script.

#include <fmt/core.h>

#include "packed.h"
#include "placing.h"
#include "polygate/text.h"
#include "program.h"

namespace polygate::esl {
namespace {

Snapshot::Item declaration_of(const Cell& cell, const std::string& prefix) {
  return {type_of(cell), prefix.empty() && !cell.is_local ? cell.name : "",
          cell.computed_by.value_or(0)};
}

/// What a snapshot says of a script as a whole.
struct Outline {
  void each_member(auto& visit) { visit(is_open, is_server, is_at_work, is_starting, start_up); }
  static Outline of(const Snapshot& snapshot, const std::string& prefix) {
    Outline outline;
    auto unpacker = core::unpack(snapshot, prefix + "@script");
    outline.each_member(unpacker);
    return outline;
  }

  bool is_open = false;
  bool is_server = false;
  bool is_at_work = false;
  /// What it is at work on began as its initialization part.
  bool is_starting = false;
  std::uint32_t start_up = 0;
};

/// A frame's error handling, whose addresses must be found again.
struct Handling {
  static Handling unpack(core::Unpacker& unpacker, const Code& code) {
    Handling handling;
    if (unpacker.next<bool>()) {
      const auto& sections = code.module.sections;
      const auto label =
          std::ranges::find(sections, unpacker.next<std::string>(), &core::Module::Section::name);
      handling.is_found = label != sections.end();
      if (handling.is_found) handling.error_label = label->address;
    }
    if (unpacker.next<bool>()) {
      const auto failed = core::find_place(unpacker, code.module);
      handling.is_found = handling.is_found && failed && failed->is_exact;
      if (failed) handling.failed_at = failed->address;
    }
    return handling;
  }

  bool is_found = true;
  std::uint32_t error_label = 0;
  std::optional<std::uint32_t> failed_at;
};

// A label is also where the sections before it end, if those are empty.
const std::string& label_at(const Code& code, std::uint32_t address) {
  return (core::first_beyond(code.module.sections, address) - 1)->name;
}

std::string lack_of(const Cell& cell) {
  return fmt::format("{} is new or changed, and only a start gives it its value", cell.name);
}

}  // namespace

std::string_view Script::busy() const {
  if (!is_open_) return {};
  const auto is_awaited = [](const Request& request) { return request.reply != nullptr; };
  if (serving_ || std::ranges::any_of(queue_, is_awaited)) return "another script waits for it";
  if (awaited_ || awaits_room_) return "it waits for another script";
  if (!set_aside_.empty()) return "a procedure has called itself";
  for (const auto& frame : frames_) {
    for (const auto& parameter :
         frame.procedure ? frame.procedure->parameters : std::vector<Procedure::Parameter>()) {
      if (!parameter.is_in && code->cells[parameter.cell].type == Type::record)
        return "a procedure is working on its caller's record";
    }
  }
  if (std::ranges::any_of(outputs_, [](const Output& one) { return one.place.record != nullptr; }))
    return "a procedure is working on its caller's record";
  for (const auto& unit : units_) {
    if (unit->is_open_ && !unit->frames_.empty()) return "one of its units is at work";
  }
  return frames_.empty() || is_delayed() || machine_.is_between_statements()
             ? ""
             : "it is in the middle of an action";
}

void Script::capture(Snapshot& snapshot, const std::string& prefix) {
  const auto item = [&](const std::string& name) { return core::pack(snapshot, prefix + name); };
  const bool is_at_work = is_open_ && !frames_.empty();
  auto outline = item("@script");
  Outline{is_open_, code->is_server, is_at_work, is_at_work && frames_.front().procedure == nullptr,
          code->start_up}
      .each_member(outline);
  for (CellId id = 0; id < code->cells.size(); ++id) {
    const auto& cell = code->cells[id];
    if (cell.key.empty()) continue;
    snapshot.items[prefix + cell.key] = declaration_of(cell, prefix);
    auto packer = item(cell.key);
    memory.read(id);
    esl::pack(packer, memory.content(id), runner.objects());
    const auto number = cell.type == Type::unit && is_open_ ? memory.content(id).datum.whole : 0;
    if (number == 0 || !units_[number - 1]->is_open_) continue;
    auto& unit = *units_[number - 1];
    item("@unit " + cell.key)(unit.code->script);
    snapshot.live[prefix + cell.key] = std::const_pointer_cast<Code>(unit.code);
    unit.capture(snapshot, prefix + cell.key + "^");
  }
  if (!is_open_) return;
  item("@error")(latest_cause_, latest_message_, latest_line_);
  if (is_at_work) pack_work(item("@work"));
  pack_queue(item("@queue"));
  watches.pack(item("@watches"));
  containers_.pack(item("@containers"), runner.objects());
  writes_.capture(snapshot, prefix + "@writes");
}

void Script::pack_work(core::Packer packer) {
  const auto& state = machine_.state();
  core::pack_place(packer, code->module, state.address, is_delayed(), state.return_addresses);
  packer(frames_.size());
  for (const auto& frame : frames_) {
    packer(frame.procedure ? frame.procedure->name : "", frame.depth, frame.end_of_outputs,
           frame.mode, frame.mode_before_off);
    const bool has_label =
        frame.mode == ErrorMode::label ||
        (frame.mode == ErrorMode::off && frame.mode_before_off == ErrorMode::label);
    packer(has_label ? std::optional(label_at(*code, frame.error_label)) : std::nullopt,
           frame.failed_at.has_value());
    if (frame.failed_at)
      core::pack_place(packer, code->module, code->module.statement_at(*frame.failed_at).address,
                       false);
  }
  packer(outputs_.size());
  for (const auto& output : outputs_) {
    PlaceName::of(output.place, *code, runner.objects()).each_member(packer);
    packer(output.position, output.given.has_value());
    if (output.given) esl::pack(packer, *output.given, runner.objects());
  }
  packer(delay_end_);
}

void Script::plan(const Code& code, const Snapshot& snapshot, const std::string& prefix,
                  core::Planner& planner) {
  const auto outline = Outline::of(snapshot, prefix);
  std::set<const Cell*> uncomputed;
  for (const auto& cell : code.cells) {
    if (cell.key.empty()) continue;
    const bool is_kept = planner.declare(prefix + cell.key, declaration_of(cell, prefix), true);
    if (is_kept || !cell.computed_by || !outline.is_open) continue;
    cell.is_local ? void(uncomputed.insert(&cell)) : planner.obstacle(lack_of(cell));
  }
  if (!outline.is_open)
    return prefix.empty() ? planner.remark("it has ended, and stays so") : void();
  if (outline.is_server != code.is_server) planner.obstacle("the option 'server' has changed");
  if (!outline.is_starting && prefix.empty())
    planner.compare_start_up(outline.start_up, code.start_up);
  Watches::plan(core::unpack(snapshot, prefix + "@watches"), code, planner);
  if (!outline.is_at_work) return;

  plan_work(code, core::unpack(snapshot, prefix + "@work"), prefix, uncomputed, planner);
}

void Script::plan_work(const Code& code, core::Unpacker work, const std::string& prefix,
                       const std::set<const Cell*>& uncomputed, core::Planner& planner) {
  const auto found = core::find_place(work, code.module);
  if (!found) return planner.obstacle(prefix + found.error().message);
  planner.remark(prefix + found->description);
  for (auto count = work.count(); count > 0; --count) {
    Frame frame;
    std::string procedure;
    work(procedure, frame.depth, frame.end_of_outputs, frame.mode, frame.mode_before_off);
    if (!Handling::unpack(work, code).is_found && frame.depth <= found->return_addresses.size())
      planner.obstacle(prefix +
                       "the label of its ON ERROR, or the action that has failed, is gone");
    const auto* const running = code.procedure(procedure);
    if (running == nullptr || frame.depth > found->return_addresses.size()) continue;
    for (const auto id : running->locals) {
      if (uncomputed.contains(&code.cells[id])) planner.obstacle(lack_of(code.cells[id]));
    }
  }
}

void Script::adopt(const Snapshot& snapshot, const std::string& prefix) {
  const auto item = [&](const std::string& name) { return core::unpack(snapshot, prefix + name); };
  for (CellId id = 0; id < code->cells.size(); ++id) {
    const auto& cell = code->cells[id];
    if (cell.key.empty() || cell.type == Type::unit ||
        core::find_item(snapshot, prefix + cell.key, type_of(cell)) == nullptr)
      continue;
    auto unpacker = item(cell.key);
    auto content = unpack_content(unpacker, runner.objects());
    if (content.record || !memory.content(id).record) memory.exchange(id, content);
  }
  const auto outline = Outline::of(snapshot, prefix);
  if (!outline.is_open) return close();
  is_open_ = true;
  frames_.clear();
  item("@error")(latest_cause_, latest_message_, latest_line_);
  if (outline.is_at_work) adopt_work(item("@work"));
  adopt_queue(item("@queue"));
  watches.adopt(item("@watches"));
  containers_.adopt(item("@containers"), runner.objects());
  writes_.adopt(snapshot, prefix + "@writes");
  adopt_units(snapshot, prefix);
}

// Calls that have changed are made anew, so their frames and what they would give back are left
// out.
void Script::adopt_work(core::Unpacker unpacker) {
  const auto placement = core::find_place(unpacker, code->module).value();
  placement.apply_to(machine_);
  for (auto count = unpacker.count(); count > 0; --count) {
    Frame frame{code->procedure(unpacker.next<std::string>())};
    unpacker(frame.depth, frame.end_of_outputs, frame.mode, frame.mode_before_off);
    const auto handling = Handling::unpack(unpacker, *code);
    frame.error_label = handling.error_label;
    frame.failed_at = handling.failed_at;
    if (frame.depth > placement.return_addresses.size()) continue;
    frames_.push_back(frame);
    if (frame.procedure) ++calls_in_progress_[frame.procedure - code->procedures.data()];
  }
  for (auto count = unpacker.count(); count > 0; --count) {
    PlaceName place;
    place.each_member(unpacker);
    Output output{unpacker.next<std::size_t>()};
    if (unpacker.next<bool>()) output.given = unpack_content(unpacker, runner.objects());
    if (outputs_.size() == frames_.back().end_of_outputs) continue;
    const auto found = place.find(*code, runner.objects());
    if (!found) throw std::logic_error("a parameter has lost its place");
    output.place = *found;
    outputs_.push_back(std::move(output));
  }
  if (placement.is_exact) unpacker(delay_end_);
}

void Script::pack_queue(core::Packer packer) {
  packer(queue_.size());
  for (const auto& request : queue_) {
    const auto count = request.procedure ? request.procedure->parameters.size() : 0;
    const auto arguments =
        std::span(request.arguments).first(std::min(count, request.arguments.size()));
    packer(request.procedure ? signature_of(*request.procedure, *code) : "", request.priority,
           request.is_change, arguments.size());
    for (const auto& argument : arguments) esl::pack(packer, argument, runner.objects());
  }
}

void Script::adopt_queue(core::Unpacker unpacker) {
  for (auto count = unpacker.count(); count > 0; --count) {
    const auto signature = unpacker.next<std::string>();
    std::list<Request> one = {{procedure_with(signature, *code)}};
    auto& request = one.front();
    unpacker(request.priority, request.is_change);
    request.arguments.resize(unpacker.count());
    for (auto& argument : request.arguments) argument = unpack_content(unpacker, runner.objects());
    if (request.procedure) {
      enqueue(one);
    } else if (!signature.empty()) {
      runner.context().report(
          warning_report("a waiting call of " + signature + " is dropped, since that has changed"));
    }
  }
}

// A unit keeps the code that it was opened with. After a restart only the present one is at hand.
void Script::adopt_units(const Snapshot& snapshot, const std::string& prefix) {
  for (CellId id = 0; id < code->cells.size(); ++id) {
    const auto& key = code->cells[id].key;
    const auto item = fmt::format("{}@unit {}", prefix, key);
    if (code->cells[id].type != Type::unit || !snapshot.items.contains(item)) continue;
    const auto* const program =
        runner.objects().programs.find(core::unpack(snapshot, item).next<std::string>());
    auto its_code = program ? program->code() : nullptr;
    core::Transfer::from(snapshot).share(prefix + key, its_code);
    if (!its_code) continue;
    units_.push_back(std::make_unique<Script>(its_code, runner, this));
    units_.back()->adopt(snapshot, fmt::format("{}{}^", prefix, key));
    memory.content(id).datum.whole = std::ssize(units_);
  }
}

std::vector<SourceLine> Script::where() const {
  if (!is_open_ || frames_.empty()) return {};
  return core::lines_in_progress(machine_, is_delayed());
}

std::vector<Report::Field> Script::locals() {
  if (!is_open_ || frames_.empty() || frames_.back().procedure == nullptr) return {};
  std::vector<Report::Field> fields;
  for (const auto id : frames_.back().procedure->locals) {
    const auto& cell = code->cells[id];
    if (cell.name.empty() || !is_scalar(cell.type)) continue;
    const Datum& datum = memory.read(id);
    Value value = std::string("(invalid)");
    if (datum.valid) datum.get(value);
    fields.push_back({cell.name, std::move(value)});
  }
  return fields;
}

}  // namespace polygate::esl
