#include "lowering.h"

#include <fmt/core.h>

#include "natives.h"
#include "outputs.h"
#include "polygate/text.h"

namespace polygate::spl {
namespace {

using core::Label;
using core::Op;
using core::Operand;
using Kind = Statement::Kind;

template <class Enumeration>
Operand code_of(Enumeration value) {
  return Operand::immediate(static_cast<std::size_t>(value));
}

class UnitLowering {
 public:
  UnitLowering(const Unit& unit, Checker& checker, Expressions& expressions)
      : unit_(unit),
        checker_(checker),
        image_(checker.image),
        builder_(checker.builder),
        expressions_(expressions) {}

  void lower_all() {
    gather_labels();
    expressions_.enter(unit_);
    builder_.bind(unit_.entry);
    builder_.begin_context(section_name(""));
    builder_.begin_section(section_name(""),
                           unit_.index == 0 ? "its start" : "the start of " + unit_.file, false);
    for (const auto& statement : unit_.tree.statements) {
      statement.kind == Kind::label ? place_label(statement) : lower(statement);
    }
    // To run off the end stops the program, as often as it is activated there.
    const auto end = builder_.label();
    builder_.bind(end);
    builder_.begin_section(section_name("@end"), "its end", true);
    begin(unit_.tree.end);
    builder_.native(natives::stop, {});
    builder_.jump(end);
    builder_.end_context();
    for (const auto& [index, label] : traps_)
      image_.statements[index].on_error = builder_.address_of(label);
  }

 private:
  struct Destination {
    Label label{};
    bool in_routine = false;
    /// Once it has been placed.
    std::optional<std::uint32_t> address;
  };

  void error(Offset offset, std::string message) {
    checker_.reporter.error(offset, std::move(message));
  }

  std::string section_name(std::string_view label) const {
    return upper_case(fmt::format("{}:{}", unit_.index == 0 ? "" : unit_.file, label));
  }

  void gather_labels() {
    bool in_routine = false;
    for (const auto& statement : unit_.tree.statements) {
      if (statement.kind >= Kind::begin_routine) in_routine = statement.kind == Kind::begin_routine;
      if (statement.kind != Kind::label) continue;
      const auto& [name, offset] = statement.names.front();
      if (!labels_.try_emplace(upper_case(name), Destination{builder_.label(), in_routine})
               .second) {
        error(offset, fmt::format("the label {} is defined already", in_quotes(name)));
      }
    }
  }

  void place_label(const Statement& statement) {
    auto& destination = labels_.at(upper_case(statement.names.front().text));
    builder_.bind(destination.label);
    destination.address = builder_.address();
    // The main program must never be sent into the once-a-second routine.
    const auto& name = statement.names.front().text;
    builder_.begin_section(section_name((in_routine_ ? "@" : "") + name), "the label " + name,
                           true);
    if (statement.flag && unit_.index == 0)
      image_.labels.emplace_back(statement.names.front().text, builder_.address());
    after_table_ = false;
  }

  Destination destination(const Name& name) {
    const auto found = labels_.find(upper_case(name.text));
    if (found != labels_.end() && found->second.in_routine == in_routine_) return found->second;
    std::vector<std::string_view> names;
    names.reserve(labels_.size());
    for (const auto& [known, place] : labels_) names.emplace_back(known);
    error(name.offset, found == labels_.end()
                           ? fmt::format("there is no label {}{}", in_quotes(name.text),
                                         suggestion(name.text, names))
                           : "no jump leads into or out of the once-a-second routine");
    return {unit_.entry};
  }

  // A statement that jumps to itself is waiting, and can do that a period at a time.
  Label jump_target(const Name& name) {
    const auto found = destination(name);
    if (found.address != image_.statements.back().address) return found.label;
    if (!spin_) spin_ = {builder_.label(), found.label};
    return spin_->first;
  }

  void finish_spin() {
    if (!spin_) return;
    const auto [stub, itself] = *spin_;
    spin_.reset();
    const auto onward = builder_.label();
    builder_.jump(onward);
    builder_.bind(stub);
    builder_.native(natives::pause, {});
    builder_.jump(itself);
    builder_.bind(onward);
  }

  void begin(Offset offset) {
    builder_.begin_statement(offset);
    image_.statements.push_back({.address = builder_.address(),
                                 .line = checker_.reporter.line(offset),
                                 .unit = unit_.index});
    builder_.emit(Op::statement);
  }

  void lower(const Statement& statement) {
    if (std::exchange(after_table_, statement.kind == Kind::table) &&
        statement.kind < Kind::table) {
      checker_.reporter.warning(
          statement.offset,
          "a TABLE stops the program, so this does not run; put tables at the end");
    }
    begin(statement.offset);
    statement.kind <= Kind::return_from ? flow(statement) : action(statement);
    finish_spin();
    can_be_trapped_ = statement.kind < Kind::table && statement.kind != Kind::on_error;
  }

  void flow(const Statement& statement) {
    const auto& operands = statement.operands;
    const auto& names = statement.names;
    switch (statement.kind) {
      case Kind::assignment:
        return expressions_.assign(operands[0], operands[1]);
      case Kind::go_to:
        return builder_.jump(jump_target(names.front()));
      case Kind::branch:
        expressions_.jump_if(operands.front(), jump_target(names.front()));
        if (names.size() > 1) builder_.jump(jump_target(names.back()));
        return;
      case Kind::on_goto:
        return on_goto(statement);
      case Kind::loop: {
        const auto counter = expressions_.value(operands.front());
        builder_.emit(Op::sub_dec, {counter, counter, expressions_.constant(Number::whole(1))});
        return builder_.emit(Op::jump_lt_dec, {expressions_.constant({}), counter},
                             destination(names.front()).label);
      }
      case Kind::gosub:
        return builder_.emit(Op::call, {}, destination(names.front()).label);
      case Kind::call:
        return call(statement);
      default:
        return builder_.emit(Op::ret);
    }
  }

  void on_goto(const Statement& statement) {
    std::vector<Label> targets;
    targets.reserve(statement.names.size());
    for (const auto& name : statement.names) targets.push_back(jump_target(name));
    const auto selector = builder_.temporary(core::RegisterType::integer);
    builder_.native(natives::select, {selector, expressions_.value(statement.operands.front())});
    builder_.jump_table(selector, targets);
  }

  void call(const Statement& statement) {
    const auto& name = statement.names.front().text;
    const auto* const unit = checker_.called(name);
    if (!unit)
      return builder_.native(natives::fail,
                             {code_of(Code::no_file), builder_.text(in_quotes(name + ".spl"))});
    if (!unit->tables.empty())
      builder_.native(natives::load_unit, {Operand::immediate(unit->index),
                                           Operand::immediate(statement.flag ? 1 : 0)});
    builder_.emit(Op::call, {}, unit->entry);
  }

  void action(const Statement& statement) {
    switch (statement.kind) {
      case Kind::swait:
      case Kind::mwait:
      case Kind::wait:
        return wait(statement);
      case Kind::start_trend:
      case Kind::stop_trend:
        if (statement.names.front().text.size() > 17)
          error(statement.names.front().offset, "a trend's name has at most 17 characters");
        return builder_.native(natives::switch_trend,
                               {builder_.text(statement.names.front().text),
                                Operand::immediate(statement.kind == Kind::start_trend ? 1 : 0)});
      case Kind::activate:
        return command(statement, Command::run);
      case Kind::restart:
        return command(statement, Command::restart);
      case Kind::deactivate:
      case Kind::unload:
        return command(statement, Command::unload);
      case Kind::stop:
      case Kind::table:
        return statement.names.empty() ? builder_.native(natives::stop, {})
                                       : command(statement, Command::stop);
      case Kind::error_abort:
      case Kind::error_wait:
        return builder_.native(
            natives::write_control,
            {code_of(Control::waits_on_errors),
             expressions_.constant(Number::truth(statement.kind == Kind::error_wait))});
      case Kind::section:
        return builder_.native(
            natives::write_control,
            {code_of(Control::section), expressions_.value(statement.operands.front())});
      case Kind::on_error:
        if (!can_be_trapped_)
          return error(statement.offset,
                       "ONERROR applies to the statement before it, and there is none");
        traps_.emplace_back(image_.statements.size() - 2,
                            destination(statement.names.front()).label);
        return;
      case Kind::save:
        return save(statement);
      case Kind::begin_routine:
      case Kind::end_routine:
        return routine(statement.kind == Kind::begin_routine);
      case Kind::nop:
        return;
      default:
        return lower_output(statement, checker_, expressions_);
    }
  }

  void wait(const Statement& statement) {
    if (in_routine_) error(statement.offset, "the once-a-second routine cannot wait");
    if (statement.kind != Kind::wait) {
      return builder_.native(natives::delay,
                             {expressions_.value(statement.operands.front()),
                              Operand::immediate(statement.kind == Kind::mwait ? 60 : 1)});
    }
    const auto again = builder_.label();
    const auto done = builder_.label();
    builder_.bind(again);
    expressions_.jump_if(statement.operands.front(), done);
    builder_.native(natives::pause, {});
    builder_.jump(again);
    builder_.bind(done);
  }

  void command(const Statement& statement, Command what) {
    const auto& name =
        statement.names.empty() ? image_.profile->program : statement.names.front().text;
    builder_.native(natives::command, {builder_.text(name), code_of(what)});
  }

  void save(const Statement& statement) {
    if (image_.ini_name.empty())
      checker_.reporter.warning(statement.offset,
                                "SAVE keeps nothing unless the option 'ini' names a file");
    auto& chosen = image_.lists.emplace_back();
    for (const auto& [name, offset] : statement.names) {
      if (const auto* attribute = expressions_.attribute(name, offset))
        chosen.push_back(attribute->where);
    }
    builder_.native(natives::save, {Operand::immediate(image_.lists.size() - 1)});
  }

  // The main program stops before the routine, and if it is activated goes on after it.
  void routine(bool begins) {
    if (begins) {
      builder_.native(natives::stop, {});
      builder_.jump(after_routine_);
      image_.routine_address = builder_.address();
    } else {
      builder_.emit(Op::ret);
      builder_.bind(after_routine_);
    }
    begins ? builder_.begin_context("the routine") : builder_.end_context();
    in_routine_ = begins;
    expressions_.set_in_routine(begins);
  }

  const Unit& unit_;
  Checker& checker_;
  Image& image_;
  core::Builder& builder_;
  Expressions& expressions_;

  std::map<std::string, Destination> labels_;
  /// Statements, by their position in the image, and where their ONERROR leads.
  std::vector<std::pair<std::size_t, Label>> traps_;
  /// Where the present statement pauses before it jumps to itself, and that statement's label.
  std::optional<std::pair<Label, Label>> spin_;
  Label after_routine_ = builder_.label();
  bool in_routine_ = false;
  bool after_table_ = false;
  bool can_be_trapped_ = false;
};

}  // namespace

void lower(Checker& checker) {
  Expressions expressions(checker);
  for (const auto& unit : checker.units) UnitLowering(unit, checker, expressions).lower_all();
}

}  // namespace polygate::spl
