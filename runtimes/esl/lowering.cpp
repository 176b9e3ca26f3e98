// Procedures, blocks, jumps and error handlers. The other actions are in actions.cpp.

#include "lowering.h"

#include <fmt/core.h>

#include "actions.h"
#include "natives.h"
#include "packing.h"
#include "polygate/text.h"

namespace polygate::esl {
namespace {

using core::Label;
using core::Op;
using Kind = Statement::Kind;

/// An IF or a loop that is open.
struct Block {
  const Statement* opening = nullptr;
  /// The next branch, until there has been an ELSE; or the start of the loop's body.
  std::optional<Label> next;
  Label end{};
  /// Of a FOR.
  Operand counter;
  Operand bound;

  bool is_loop() const { return opening->kind != Kind::if_then; }
};

/// A procedure, or all that lies outside procedures.
struct Routine {
  struct Destination {
    Label label{};
    Name first_use;
    bool is_placed = false;
    bool is_at_handler = false;
    std::optional<Offset> error_use;
  };

  /// Null outside procedures.
  const Statement* heading = nullptr;
  Label after{};
  std::vector<Block> blocks;
  /// By their names in upper case.
  std::map<std::string, Destination> labels;
  /// Positions in Code::guards that wait for the next EXCEPTION_HANDLER.
  std::vector<std::size_t> guards;
};

class Lowering {
 public:
  explicit Lowering(Symbols& symbols)
      : symbols_(symbols), code_(symbols.code), builder_(symbols.builder), expressions_(symbols) {}

  void lower_all(const Tree& tree) {
    for (const auto& statement : tree.statements) {
      if (statement.kind != Kind::procedure) continue;
      symbols_.declare_procedure(statement);
      entries_.push_back(builder_.label());
    }
    add_guard();
    builder_.begin_section("", "its initialization part", false);
    for (const auto& statement : tree.statements) {
      symbols_.begin_action(statement.offset);
      if (!procedure_ && statement.kind != Kind::procedure && statement.kind != Kind::declaration)
        code_.start_up = core::mixed(code_.start_up, builder_.statement_digest());
      lower(statement);
      if (statement.kind != Kind::label) latest_labels_.clear();
    }
    if (procedure_)
      error(procedure_->heading->offset,
            fmt::format("this procedure lacks its END {}", procedure_->heading->names[0].text));
    finish(script_);
    symbols_.begin_action(tree.statements.empty() ? 0 : tree.statements.back().offset);
    builder_.native(natives::end, {});
    for (const auto label : error_labels_) code_.error_labels.push_back(builder_.address_of(label));
  }

 private:
  void error(Offset offset, std::string message) {
    symbols_.reporter.error(offset, std::move(message));
  }
  Routine& routine() { return procedure_ ? *procedure_ : script_; }

  void lower(const Statement& statement) {
    if (statement.kind >= Kind::assignment)
      return lower_action(statement, symbols_, expressions_, entries_);
    if (statement.kind >= Kind::on_error) return error_handling(statement);
    if (statement.kind >= Kind::go_to) return jump(statement);
    switch (statement.kind) {
      case Kind::declaration:
        return lower_declarations(statement, symbols_, expressions_);
      case Kind::label:
        return place_label(statement.names[0]);
      case Kind::procedure:
        return begin_procedure(statement);
      case Kind::end_procedure:
        return end_procedure(statement.names[0]);
      case Kind::begin:
        if (procedure_ || std::exchange(has_begun_, true))
          error(statement.offset, "a script has one BEGIN, outside its procedures");
        return builder_.begin_section("BEGIN", "its initialization part", false);
      case Kind::if_then:
        open(statement);
        return branch(statement);
      case Kind::else_if:
      case Kind::otherwise:
        return next_branch(statement);
      case Kind::end_if:
        return end_if(statement);
      case Kind::exit_loop:
        return exit_loop(statement);
      case Kind::end_loop:
        return end_loop(statement);
      default:
        return begin_loop(statement);
    }
  }

  void add_guard() {
    routine().guards.push_back(code_.guards.size());
    code_.guards.push_back({builder_.address()});
  }

  void begin_procedure(const Statement& heading) {
    if (procedure_ || !script_.blocks.empty())
      symbols_.reporter.give_up(heading.offset,
                                "a procedure cannot lie inside a procedure, an IF or a loop");
    const auto index = procedures_seen_++;
    const auto after = builder_.label();
    builder_.jump(after);
    builder_.bind(entries_[index]);
    code_.procedures[index].address = builder_.address();
    procedure_ = Routine{&heading, after};
    symbols_.enter(index);
    symbols_.may_recur = false;
    add_guard();
    auto signature = symbols_.routine();
    for (const auto& parameter : code_.procedures[index].parameters) {
      const auto& cell = code_.cells[parameter.cell];
      signature += fmt::format(" {} {} {}", cell.key, name_of(cell.type), parameter.is_in);
    }
    builder_.begin_context(signature);
    builder_.begin_section(symbols_.routine() + ":", "the procedure " + heading.names[0].text,
                           false);
  }

  void end_procedure(const Name& name) {
    if (!procedure_)
      return error(name.offset, "no procedure is open; the others end with ENDIF and END_LOOP");
    auto ended = std::move(*procedure_);
    if (const auto& own = ended.heading->names[0].text;
        !same_ignoring_case(own, name.text) &&
        !same_ignoring_case(own.substr(own.find('^') + 1), name.text))
      error(name.offset, fmt::format("the procedure that ends here is {}", in_quotes(own)));
    code_.procedures[procedures_seen_ - 1].never_recurs = !symbols_.may_recur;
    leave(ended);
    finish(ended);
    builder_.bind(ended.after);
    procedure_.reset();
    builder_.end_context();
    builder_.begin_section("after " + symbols_.routine(), "its initialization part", false);
    symbols_.enter({});
    add_guard();
  }

  // Whatever GOSUBs are in progress.
  void leave(const Routine& left) {
    if (!left.heading) return builder_.native(natives::end, {});
    builder_.native(natives::abandon_gosubs, {});
    builder_.emit(Op::ret);
  }

  void finish(const Routine& ended) {
    for (const auto& block : ended.blocks)
      error(block.opening->offset,
            block.is_loop() ? "this loop lacks its END_LOOP" : "this IF lacks its ENDIF");
    for (const auto& label : ended.labels)
      check_label(label.second, ended.heading ? "in this procedure" : "outside the procedures");
  }

  void check_label(const Routine::Destination& label, std::string_view scope) {
    if (!label.is_placed)
      error(label.first_use.offset,
            fmt::format("there is no label {} {}", in_quotes(label.first_use.text), scope));
    if (label.is_at_handler && label.error_use)
      error(*label.error_use, "ON ERROR cannot lead to an EXCEPTION_HANDLER");
  }

  Routine::Destination& destination(const Name& name) {
    const auto [entry, is_new] = routine().labels.try_emplace(upper_case(name.text));
    if (is_new) entry->second = {builder_.label(), name};
    return entry->second;
  }

  void place_label(const Name& name) {
    auto& placed = destination(name);
    if (std::exchange(placed.is_placed, true))
      error(name.offset, fmt::format("the label {} exists already", in_quotes(name.text)));
    builder_.bind(placed.label);
    builder_.begin_section(symbols_.routine() + ":" + upper_case(name.text),
                           "the label " + name.text, true);
    latest_labels_.push_back(&placed);
  }

  void jump(const Statement& statement) {
    switch (statement.kind) {
      case Kind::go_to:
        return builder_.jump(destination(statement.names[0]).label);
      case Kind::if_goto:
        return builder_.emit(Op::jump_if_n64, {expressions_.condition(statement.operands[0])},
                             destination(statement.names[0]).label);
      case Kind::on_goto:
        return on_goto(statement);
      case Kind::gosub:
        builder_.native(natives::begin_gosub, {});
        return builder_.emit(Op::call, {}, destination(statement.names[0]).label);
      case Kind::return_from:
        return builder_.emit(Op::ret);
      default:
        return builder_.native(
            statement.kind == Kind::end && !procedure_ ? natives::end : natives::close, {});
    }
  }

  void on_goto(const Statement& statement) {
    std::vector<Label> targets;
    targets.reserve(statement.names.size());
    for (const auto& name : statement.names) targets.push_back(destination(name).label);
    const auto selector = builder_.temporary(core::RegisterType::integer);
    builder_.native(natives::select,
                    {selector, expressions_.value_of_type(statement.operands[0], Type::integer)});
    builder_.jump_table(selector, targets);
  }

  void error_handling(const Statement& statement) {
    const auto set_mode = [&](ErrorMode mode) {
      builder_.native(natives::on_error, {core::Operand::immediate(static_cast<std::size_t>(mode)),
                                          core::Operand::immediate(error_labels_.size())});
    };
    switch (statement.kind) {
      case Kind::on_error: {
        auto& handler = destination(statement.names[0]);
        handler.error_use = statement.names[0].offset;
        set_mode(ErrorMode::label);
        return error_labels_.push_back(handler.label);
      }
      case Kind::errors_none:
        return set_mode(ErrorMode::none);
      case Kind::errors_off:
        return set_mode(ErrorMode::off);
      case Kind::errors_on:
        return set_mode(ErrorMode::as_before);
      case Kind::retry:
        return builder_.native(natives::retry, {});
      case Kind::resume:
        return builder_.native(natives::resume, {});
      default:
        for (auto* label : latest_labels_) label->is_at_handler = true;
        leave(routine());
        for (const auto guard : std::exchange(routine().guards, {}))
          code_.guards[guard].handler = builder_.address();
        add_guard();
    }
  }

  Block& open(const Statement& statement) {
    if (routine().blocks.size() == core::Nesting::limit)
      symbols_.reporter.give_up(statement.offset, "this passes the nesting limit of 200");
    return routine().blocks.emplace_back(Block{.opening = &statement, .end = builder_.label()});
  }

  // Null, with an error, unless that is what is open.
  Block* innermost(const Statement& statement, bool is_loop) {
    auto& blocks = routine().blocks;
    if (!blocks.empty() && blocks.back().is_loop() == is_loop) return &blocks.back();
    const auto* const wanted = is_loop ? "loop" : "IF";
    error(statement.offset,
          blocks.empty() ? fmt::format("no {} is open", wanted)
                         : fmt::format("the {} of line {} must end first", is_loop ? "IF" : "loop",
                                       symbols_.reporter.line(blocks.back().opening->offset)));
    return nullptr;
  }

  void branch(const Statement& statement) {
    const auto next = builder_.label();
    routine().blocks.back().next = next;
    builder_.emit(Op::jump_unless_n64, {expressions_.condition(statement.operands[0])}, next);
  }

  void next_branch(const Statement& statement) {
    auto* const block = innermost(statement, false);
    if (!block) return;
    const auto next = std::exchange(block->next, {});
    if (!next) return error(statement.offset, "this IF has had its ELSE");
    builder_.jump(block->end);
    builder_.bind(*next);
    symbols_.begin_action(statement.offset);
    if (statement.kind == Kind::else_if) branch(statement);
  }

  void end_if(const Statement& statement) {
    const auto* const block = innermost(statement, false);
    if (!block) return;
    if (block->next) builder_.bind(*block->next);
    builder_.bind(block->end);
    routine().blocks.pop_back();
  }

  core::Register is_within(const Block& loop) {
    return expressions_
        .operate(Operator::less_or_equal, loop.counter, loop.bound, loop.opening->offset)
        .slot.value_or(core::Register());
  }

  void begin_counting(const Statement& statement, Block& loop) {
    const auto& operands = statement.operands;
    const auto* const counter =
        operands[0].kind == Expression::Kind::variable ? symbols_.variable(operands[0]) : nullptr;
    loop.counter = loop.bound = symbols_.hidden(builder_.loop_name());
    if (counter == nullptr || counter->operand.type != Type::integer || counter->is_constant)
      return error(operands[0].offset, "FOR counts with an INT variable");
    loop.counter = counter->operand;
    const bool is_range = statement.kind == Kind::for_range;
    const auto first =
        is_range ? symbols_.integer(1) : expressions_.value_of_type(operands[1], Type::integer);
    expressions_.copy(
        loop.bound,
        is_range ? expressions_.attribute(expressions_.locate_object(operands[1]), Attribute::rows)
                 : expressions_.value_of_type(operands[2], Type::integer));
    expressions_.copy(loop.counter, first);
    builder_.emit(Op::jump_unless_n64, {is_within(loop)}, loop.end);
  }

  void begin_loop(const Statement& statement) {
    auto& loop = open(statement);
    if (statement.kind != Kind::do_loop) {
      builder_.begin_loop();
      begin_counting(statement, loop);
    }
    builder_.bind(loop.next.emplace(builder_.label()));
  }

  void exit_loop(const Statement& statement) {
    const auto& blocks = routine().blocks;
    const auto loop = std::find_if(blocks.rbegin(), blocks.rend(),
                                   [](const Block& block) { return block.is_loop(); });
    if (loop == blocks.rend()) return error(statement.offset, "no loop is open");
    if (statement.operands.empty()) return builder_.jump(loop->end);
    builder_.emit(Op::jump_if_n64, {expressions_.condition(statement.operands[0])}, loop->end);
  }

  void end_loop(const Statement& statement) {
    const auto* const loop = innermost(statement, true);
    if (!loop) return;
    const auto body = loop->next.value_or(loop->end);
    const auto& counter = loop->counter;
    const auto& bound = loop->bound;
    if (loop->opening->kind == Kind::do_loop) {
      builder_.jump(body);
    } else if (counter.slot && bound.slot) {
      builder_.emit(Op::next_n64, {*counter.slot, *bound.slot}, body);
    } else {
      expressions_.copy(counter, expressions_.operate(Operator::add, counter, symbols_.integer(1),
                                                      statement.offset, &counter));
      builder_.emit(Op::jump_if_n64, {is_within(*loop)}, body);
    }
    builder_.bind(loop->end);
    if (loop->opening->kind != Kind::do_loop) builder_.end_context();
    routine().blocks.pop_back();
  }

  Symbols& symbols_;
  Code& code_;
  core::Builder& builder_;
  Expressions expressions_;
  Routine script_;
  std::optional<Routine> procedure_;
  std::vector<Label> entries_;
  std::uint32_t procedures_seen_ = 0;
  bool has_begun_ = false;
  std::vector<Label> error_labels_;
  /// Those with no action after them yet.
  std::vector<Routine::Destination*> latest_labels_;
};

}  // namespace

void lower(const Tree& tree, Symbols& symbols) { Lowering(symbols).lower_all(tree); }

}  // namespace polygate::esl
