#include "lowering.h"

#include <fmt/core.h>

#include "actions.h"
#include "checker.h"
#include "kept.h"
#include "labels.h"
#include "natives.h"
#include "polygate/text.h"

namespace polygate::hlbl {
namespace {

using core::Label;
using core::Op;
using core::Operand;
using core::RegisterType;
using Kind = Statement::Kind;

class SequenceLowering {
 public:
  SequenceLowering(Symbols& symbols, Points& points, Expressions& expressions)
      : symbols_(symbols),
        image_(symbols.image),
        builder_(symbols.builder),
        expressions_(expressions),
        assignments_(symbols, points, expressions),
        actions_(symbols, points, expressions, assignments_) {}

  void lower_all() {
    main_section();
    for (auto& scope : symbols_.subroutines) subroutine(scope);
    for (auto& scope : symbols_.handlers) handler(scope);
    symbols_.present = &symbols_.main;
    for (std::size_t index = 0; index < afters_.size(); ++index)
      image_.statements[index].after = builder_.address_of(afters_[index]);
    for (const auto* scope : handler_scopes(symbols_)) {
      image_.handler_registers.insert(image_.handler_registers.end(), scope->registers.begin(),
                                      scope->registers.end());
    }
  }

 private:
  void main_section() {
    begin_step(Labels::first_step);
    routine(symbols_.main);
    begin_step(Labels::last_step);
    last_statement();
    signal(Signal::end);
  }

  void subroutine(Scope& scope) {
    builder_.bind(scope.entry);
    const auto name = scope.routine->name.text;
    builder_.begin_context(heading_of(scope));
    builder_.begin_section(key_of(name) + ":", fmt::format("the subroutine {}", name), false);
    routine(scope);
    last_statement();
    builder_.emit(Op::ret);
    builder_.end_context();
  }

  void handler(Scope& scope) {
    image_.handlers[static_cast<std::size_t>(scope.routine->handler)] = builder_.address();
    builder_.begin_context("a handler");
    builder_.begin_section("a handler", "a handler", false);
    routine(scope);
    last_statement();
    signal(Signal::resume);
    builder_.end_context();
  }

  void routine(Scope& scope) {
    symbols_.present = &scope;
    number_ = 0;
    body(scope.routine->body);
  }

  void last_statement() {
    const auto itself = builder_.label();
    builder_.bind(itself);
    begin(symbols_.present->routine->end, itself);
  }

  void begin_step(std::string_view name) {
    builder_.bind(labels_.own(name));
    builder_.begin_section(":" + key_of(name), fmt::format("the step {}", name),
                           !image_.steps.empty());
    image_.steps.push_back({std::string(name), image_.statements.size()});
  }

  void place_label(std::string_view name) {
    builder_.bind(labels_.own(name));
    builder_.begin_section(
        fmt::format("{}:{}", key_of(symbols_.present->routine->name.text), key_of(name)),
        fmt::format("the label {}", name), true);
  }

  /// Starts a statement that has a number. A handler that does not retry it goes on at `after`.
  void begin(Offset offset, Label after) {
    const Scope& scope = *symbols_.present;
    const auto address = builder_.address();
    const bool follows_remark = remarks_end_ == address;
    builder_.begin_statement(offset);
    builder_.emit(Op::statement);
    afters_.push_back(after);
    image_.statements.push_back(
        {.entry = follows_remark ? remarks_begin_ : address,
         .address = address,
         .number = ++number_,
         .step = &scope == &symbols_.main ? static_cast<int>(image_.steps.size()) : 0,
         .subroutine = scope.number,
         .handler = scope.routine->handler,
         .line = symbols_.reporter.line(offset),
         .file = file_of(offset)});
  }

  std::uint32_t file_of(Offset offset) {
    const auto& file = symbols_.reporter.file(offset);
    const auto [entry, is_new] = files_.try_emplace(file.start, image_.files.size());
    if (is_new) image_.files.push_back(std::filesystem::path(file.name).filename().string());
    return entry->second;
  }

  void signal(Signal what) {
    builder_.native(natives::signal, {Operand::immediate(static_cast<std::size_t>(what))});
  }

  void body(const std::vector<Statement>& statements) {
    for (const auto& statement : statements) {
      if (statement.kind <= Kind::remark) {
        mark(statement);
        continue;
      }
      const auto after = builder_.label();
      if (statement.kind != Kind::choice && statement.kind != Kind::repeat_loop &&
          statement.kind != Kind::while_loop)
        begin(statement.offset, after);
      action(statement, after);
      builder_.bind(after);
    }
  }

  void mark(const Statement& statement) {
    const bool in_main = symbols_.present == &symbols_.main;
    if (statement.kind == Kind::remark) {
      if (remarks_end_ != builder_.address()) remarks_begin_ = builder_.address();
      builder_.begin_statement(statement.offset);
      builder_.move(image_.storage(ParameterId::remark).value,
                    builder_.text(std::string(statement.name.text)));
      remarks_end_ = builder_.address();
    } else if (!in_main || !Labels::is_given(statement.name.text)) {
      statement.kind == Kind::step&& in_main ? begin_step(statement.name.text)
                                             : place_label(statement.name.text);
    }
  }

  void action(const Statement& statement, Label after) {
    switch (statement.kind) {
      case Kind::choice:
        return choice(statement, after);
      case Kind::count_up:
      case Kind::count_down:
        builder_.begin_loop();
        for_loop(statement, after);
        return builder_.end_context();
      case Kind::while_loop:
      case Kind::repeat_loop:
        return conditional_loop(statement, after);
      case Kind::exit_loop:
        return loops_.empty() ? error(statement.offset, "EXITLOOP stands outside any loop")
                              : builder_.jump(loops_.back());
      case Kind::go_to:
        return go_to(statement.label);
      case Kind::call:
        return call(statement);
      case Kind::exit:
        return signal(Signal::end);
      case Kind::retry:
        if (handles_errors(symbols_.present->routine->handler)) return signal(Signal::retry);
        return error(statement.offset,
                     "RETRY belongs in the handlers TO_SYS_ERROR and TO_USR_ERROR");
      case Kind::wait:
        start_timing(statement.operands);
        return builder_.native(natives::wait, {});
      case Kind::wait_until:
      case Kind::sendconf:
        return wait_for(statement, after);
      case Kind::abort:
        return void(actions_.set_active(statement, false));
      case Kind::activate:
        return activate(statement, after);
      case Kind::actcases:
        return actions_.actcases(statement);
      case Kind::start_timer:
      case Kind::stop_timer:
        return actions_.set_timer(statement, statement.kind == Kind::start_timer);
      case Kind::sendmsg:
        return void(actions_.send(statement));
      case Kind::set_sbxs:
        return actions_.set_sbxs(statement);
      default:
        return assignments_.assign(statement);
    }
  }

  void choice(const Statement& statement, Label after) {
    for (const auto& branch : statement.body) {
      const auto otherwise = builder_.label();
      if (!branch.operands.empty()) {
        begin(branch.offset, after);
        expressions_.branch(branch.operands.front(), false, otherwise);
      }
      body(branch.body);
      if (&branch != &statement.body.back()) builder_.jump(after);
      builder_.bind(otherwise);
    }
  }

  void loop_body(const Statement& loop, Label after) {
    loops_.push_back(after);
    body(loop.body);
    loops_.pop_back();
  }

  void conditional_loop(const Statement& loop, Label after) {
    const auto top = builder_.label();
    builder_.bind(top);
    if (loop.kind == Kind::repeat_loop) {
      loop_body(loop, after);
      begin(loop.end, after);
      return expressions_.branch(loop.operands.front(), false, top);
    }
    begin(loop.offset, after);
    expressions_.branch(loop.operands.front(), false, after);
    loop_body(loop, after);
    builder_.jump(top);
  }

  const Variable* control_variable(const Expression& name) {
    const auto* const variable = assignments_.destination(name);
    if (!variable ||
        (variable->type == Type::integer && !variable->is_array() && name.operands.empty()))
      return variable;
    error(name.offset, "FOR counts with an integer variable or parameter");
    return nullptr;
  }

  // The last value is taken once, so unless it is a constant it needs a register of its own.
  Register last_value(const Expression& expression) {
    const auto term = expressions_.convert(expressions_.value(expression), Type::integer,
                                           OpError::bound_not_integer, expression.offset);
    if (term.constant) return term.where;
    const auto kept = builder_.variable(RegisterType::integer, "$last");
    symbols_.present->registers.push_back({kept});
    builder_.keep({builder_.loop_name(), "", "a bound", kept});
    builder_.move(kept, term.where);
    return kept;
  }

  void for_loop(const Statement& loop, Label after) {
    const auto* const variable = control_variable(loop.operands[0]);
    const Term first{Type::integer,
                     expressions_.as(Type::integer, loop.operands[1], OpError::bound_not_integer)};
    const auto last = last_value(loop.operands[2]);
    if (!variable) return loop_body(loop, after);

    const bool up = loop.kind == Kind::count_up;
    const auto place = place_of(*variable);
    const auto top = builder_.label();
    places_.store(place, first, builder_.integer(0));
    builder_.emit(Op::jump_lt_int, {up ? last : first.where, up ? first.where : last}, after);
    builder_.bind(top);
    loop_body(loop, after);

    begin(loop.end, after);
    const auto counter = places_.load(place.value);
    if (!variable->by_reference && !variable->guarded)
      return builder_.emit(up ? Op::loop_up : Op::loop_down, {counter, last}, top);
    builder_.emit(Op::jump_le_int, {up ? last : counter, up ? counter : last}, after);
    const Term next{Type::integer, builder_.temporary(RegisterType::integer)};
    builder_.emit(Op::add_s32, {next.where, counter, builder_.integer(up ? 1 : -1)});
    places_.store(place, next, builder_.integer(0));
    builder_.jump(top);
  }

  void go_to(Name label) {
    const auto destination = labels_.destination(label);
    if (!destination) return;
    if (destination->leaves_handler) signal(Signal::jump_out);
    builder_.jump(destination->label);
  }

  void call(const Statement& statement) {
    const auto& [name, offset] = statement.name;
    const auto* const callee = symbols_.find_subroutine(name);
    if (!callee) {
      const std::vector<std::string_view> names(image_.subroutine_names.begin(),
                                                image_.subroutine_names.end());
      return error(offset, fmt::format("there is no subroutine {}{}", in_quotes(name),
                                       suggestion(name, names)));
    }
    if (callee->arguments.size() != statement.operands.size()) {
      return error(offset, fmt::format("{} takes {}, not {}", in_quotes(name),
                                       count_of(callee->arguments.size(), "argument"),
                                       statement.operands.size()));
    }
    for (std::size_t index = 0; index < statement.operands.size(); ++index)
      assignments_.pass(statement.operands[index], *callee->arguments[index]);
    builder_.emit(Op::call, {}, callee->entry);
  }

  void start_timing(const std::vector<Expression>& seconds) {
    if (seconds.empty()) return;
    builder_.native(natives::start_timing,
                    {expressions_.as(Type::real, seconds.front(), OpError::boolean_in_arithmetic)});
  }

  // No temporary lives across the pause, since a handler may run there.
  void wait_for(const Statement& statement, Label after) {
    start_timing(statement.timeout);
    if (statement.kind == Kind::sendconf) builder_.native(natives::ask, {actions_.send(statement)});
    const auto again = builder_.label();
    const auto in_time = builder_.label();
    const auto flag = builder_.temporary(RegisterType::integer);
    builder_.bind(again);
    if (statement.kind == Kind::sendconf) {
      builder_.native(natives::is_confirmed, {flag});
      builder_.emit(Op::jump_ne_int, {flag, builder_.integer(0)}, after);
    } else {
      expressions_.branch(statement.operands.front(), true, after);
    }
    if (!statement.timeout.empty()) {
      builder_.native(natives::times_out, {flag});
      builder_.emit(Op::jump_eq_int, {flag, builder_.integer(0)}, in_time);
      go_to(statement.label);
    }
    builder_.bind(in_time);
    builder_.native(natives::pause, {});
    builder_.jump(again);
  }

  void activate(const Statement& statement, Label after) {
    const auto already = actions_.set_active(statement, true);
    if (statement.label.text.empty()) return;
    builder_.emit(Op::jump_eq_int, {already, builder_.integer(0)}, after);
    go_to(statement.label);
  }

  void error(Offset offset, std::string message) {
    symbols_.reporter.error(offset, std::move(message));
  }

  Symbols& symbols_;
  Image& image_;
  core::Builder& builder_;
  Expressions& expressions_;
  Assignments assignments_;
  Actions actions_;
  Places places_{builder_};
  Labels labels_{symbols_};

  int number_ = 0;
  /// One for each of the image's statements.
  std::vector<Label> afters_;
  /// Where each open loop ends.
  std::vector<Label> loops_;
  /// The code of the latest run of remarks.
  std::uint32_t remarks_begin_ = 0;
  std::optional<std::uint32_t> remarks_end_;
  std::map<Offset, std::uint32_t> files_;
};

}  // namespace

void lower_statements(Symbols& symbols, Points& points, Expressions& expressions) {
  SequenceLowering(symbols, points, expressions).lower_all();
}

}  // namespace polygate::hlbl
