#include "lowering.h"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "io_natives.h"
#include "natives.h"
#include "texts.h"

// A scan can be interrupted at any native operation, and variables can be read and written from
// outside meanwhile. So only the last instruction of a statement writes to a variable.

namespace polygate::exemys {
namespace {

using core::Label;
using core::Op;
using core::Operand;
using core::Register;
using core::RegisterType;
using Kind = Endpoint::Kind;

struct Operation {
  char symbol;
  Op op;
  bool exchanged = false;
};

// A comparison has the jump that is taken when it does not hold.
constexpr std::array<Operation, 11> operations = {{
    {'+', Op::add_i32},
    {'-', Op::sub_i32},
    {'*', Op::mul_i32},
    {'/', Op::div_i32},
    {'%', Op::mod_i32},
    {'&', Op::bit_and},
    {'|', Op::bit_or},
    {'=', Op::jump_ne_int},
    {'!', Op::jump_eq_int},
    {'>', Op::jump_le_int},
    {'<', Op::jump_le_int, true},
}};

const Operation& operation_for(char symbol) {
  return *std::find_if(operations.begin(), operations.end(),
                       [&](const Operation& operation) { return operation.symbol == symbol; });
}

Operand immediate(std::size_t number) { return Operand::immediate(number); }
Operand immediate(Coding coding) { return immediate(static_cast<std::size_t>(coding)); }

class Lowering {
 public:
  Lowering(const CompileRequest& request, const Options& options, core::Reporter& reporter)
      : request_(request),
        options_(options),
        builder_(reporter, request.memory_limit),
        layout_(code_.layout, builder_, reporter, options),
        joined_(builder_.variable(RegisterType::text, "$joined")),
        recipient_(builder_.variable(RegisterType::text, "$recipient")) {}

  Code lower_script(const Script& script) {
    builder_.keep({"@recipient", "", "text", recipient_});
    code_.epoch = options_.epoch;
    code_.now = builder_.variable(RegisterType::integer, "$now");
    lower_block(script.start);
    code_.body_address = builder_.address();
    lower_block(script.body);
    code_.module = builder_.finish();
    code_.changing_texts = {joined_, recipient_};
    for (const auto where : code_.layout.registers) {
      if (where.type == RegisterType::text) code_.changing_texts.push_back(where);
    }
    return std::move(code_);
  }

 private:
  /// What a timer needs beside the 32 bits of its variable.
  struct Timer {
    Register variable;
    Register loaded;
    Register deadline;
  };

  /// A value that waits for its operation.
  struct Pending {
    Register where;
    bool is_temporary = false;
  };

  void lower_block(const Block& block) {
    for (const auto& statement : block) {
      builder_.begin_statement(statement.offset);
      std::visit([this](const auto& form) { lower(form); }, statement.form);
    }
  }

  void lower(const End& /*end*/) { builder_.emit(Op::halt); }

  void lower(const Assignment& assignment) {
    const auto target = value_of(assignment.target);
    if (target.type == RegisterType::text) return join_into(target, assignment.values);
    compute_into(target, assignment.values.front());
  }

  void lower(const Choice& choice) {
    const Label done = builder_.label();
    for (const auto& branch : choice.branches) {
      const Label next = builder_.label();
      builder_.begin_statement(branch.condition.offset);
      branch.checks_timer ? jump_while_running(branch.condition, next)
                          : jump_unless(branch.condition, next);
      lower_block(branch.body);
      if (&branch != &choice.branches.back() || !choice.otherwise.empty()) builder_.jump(done);
      builder_.bind(next);
    }
    lower_block(choice.otherwise);
    builder_.bind(done);
  }

  void jump_unless(const Expression& condition, Label target) {
    auto [left, right] = operands_of(condition);
    const auto& operation = operation_for(condition.root().symbol);
    if (operation.exchanged) std::swap(left, right);
    builder_.emit(operation.op, {left, right}, target);
  }

  void jump_while_running(const Expression& variable, Label target) {
    const auto timer = timer_of(variable);
    const Label unchanged = builder_.label();
    builder_.emit(Op::jump_eq_int, {timer.variable, timer.loaded}, unchanged);
    builder_.native(natives::adopt_timer,
                    {timer.variable, timer.loaded, timer.deadline, code_.now});
    builder_.bind(unchanged);
    builder_.emit(Op::jump_lt_int, {code_.now, timer.deadline}, target);
  }

  Timer timer_of(const Expression& variable) {
    const char letter = variable.root().symbol;
    const auto [entry, is_new] = timers_.try_emplace(letter);
    if (is_new) {
      entry->second = {
          layout_.variable(letter),
          builder_.variable(RegisterType::integer, fmt::format("{}.loaded", letter)),
          builder_.variable(RegisterType::integer, fmt::format("{}.deadline", letter))};
      builder_.keep({fmt::format("{}.loaded", letter), "", "a number", entry->second.loaded});
      builder_.keep({fmt::format("{}.deadline", letter), fmt::format("timer {}", letter), "a timer",
                     entry->second.deadline});
    }
    return entry->second;
  }

  void lower(const Call& call) {
    std::visit([this, &call](const auto& work) { this->lower_call(work, call); },
               find_function(call.name)->work);
  }

  void lower_call(const core::Native& operation, const Call& call) {
    std::vector<Operand> operands;
    operands.reserve(call.arguments.size());
    for (const auto& argument : call.arguments) operands.emplace_back(value_of(argument));
    builder_.native(operation, operands);
  }

  void lower_call(Function::Special function, const Call& call) {
    const auto number = value_of(call.arguments[1]);
    if (function == Function::Special::neg)
      return builder_.emit(Op::bit_xor,
                           {value_of(call.arguments[0]), number, builder_.integer(-1)});
    const auto timer = timer_of(call.arguments[0]);
    builder_.native(natives::load_timer,
                    {timer.variable, timer.loaded, timer.deadline, code_.now, number});
  }

  void lower_call(Access access, const Call& call) {
    const Transfer transfer(access, call);
    const auto endpoint = find_endpoint(transfer, request_, options_).value_or(Endpoint());
    const auto& arguments = call.arguments;
    switch (access) {
      case Access::read_io:
        return read_number(endpoint, transfer, value_of(arguments[1]));
      case Access::write_io:
        return write_number(endpoint, transfer, arguments[2]);
      case Access::read_str:
        return read_text(endpoint, transfer, value_of(arguments[1]), value_of(arguments[2]));
      case Access::write_str:
        return write_text(endpoint, transfer, std::span(arguments).subspan(1));
    }
  }

  static bool is_memory(const Endpoint& endpoint) {
    return endpoint.kind == Kind::memory || endpoint.kind == Kind::retained_memory;
  }

  static bool is_fixed(const Endpoint& endpoint, const Transfer& transfer) {
    return endpoint.last_index == 0 || transfer.fixed_index();
  }

  Operand point(const Endpoint& endpoint, const Transfer& transfer) {
    return immediate(layout_.point(endpoint, transfer));
  }

  Operand bank(const Endpoint& endpoint, const Transfer& transfer) {
    return immediate(is_memory(endpoint) ? layout_.bank_of_cells(endpoint)
                                         : layout_.bank_of_points(endpoint, transfer));
  }

  Register cell(const Endpoint& endpoint, const Transfer& transfer) {
    return layout_.cell(endpoint, transfer.fixed_index().value_or(0));
  }

  Operand port_to_read(const Endpoint& endpoint) {
    return immediate(layout_.port(endpoint, false));
  }

  void read_number(const Endpoint& from, const Transfer& transfer, Register result) {
    if (from.kind == Kind::clock) return builder_.native(natives::read_clock, {result});
    if (from.kind == Kind::serial_count)
      return builder_.native(natives::count_serial, {result, port_to_read(from)});
    if (is_fixed(from, transfer) && from.kind != Kind::serial_byte) {
      if (is_memory(from)) return builder_.move(result, cell(from, transfer));
      return builder_.native(natives::read_point,
                             {result, point(from, transfer), immediate(from.coding)});
    }
    const auto index = value_of(*transfer.index);
    if (from.kind == Kind::serial_byte) {
      builder_.native(natives::peek_serial,
                      {result, port_to_read(from), index, immediate(from.last_index)});
    } else if (is_memory(from)) {
      builder_.native(natives::read_memory, {result, bank(from, transfer), index});
    } else {
      builder_.native(natives::read_channel,
                      {result, bank(from, transfer), index, immediate(from.coding)});
    }
  }

  void write_number(const Endpoint& to, const Transfer& transfer, const Expression& number) {
    if (is_memory(to) && is_fixed(to, transfer)) return compute_into(cell(to, transfer), number);
    const auto value = value_of(number);
    if (to.kind == Kind::serial_count) {
      builder_.native(natives::drop_serial, {port_to_read(to), value});
    } else if (is_fixed(to, transfer)) {
      builder_.native(natives::write_point, {point(to, transfer), immediate(to.coding), value});
    } else if (is_memory(to)) {
      builder_.native(natives::write_memory,
                      {bank(to, transfer), value_of(*transfer.index), value});
    } else {
      builder_.native(natives::write_channel,
                      {bank(to, transfer), value_of(*transfer.index), immediate(to.coding), value});
    }
  }

  void read_text(const Endpoint& from, const Transfer& transfer, Register length, Register text) {
    if (from.kind == Kind::serial_text) {
      builder_.native(natives::read_serial, {length, text, port_to_read(from)});
    } else if (from.kind == Kind::sms_text) {
      code_.layout.reads_sms = code_.layout.reads_sms_text = true;
      builder_.native(natives::read_sms, {length, text});
    } else if (from.kind == Kind::sms_party) {
      code_.layout.reads_sms = true;
      builder_.native(natives::read_sms_sender, {length, text});
    } else {
      builder_.native(natives::read_text_point, {length, text, point(from, transfer)});
    }
  }

  void write_text(const Endpoint& to, const Transfer& transfer,
                  std::span<const Expression> pieces) {
    if (to.kind == Kind::sms_party) return join_into(recipient_, pieces);
    const auto text = join(pieces);
    if (to.kind == Kind::sms_text) {
      builder_.native(natives::send_sms, {recipient_, text});
    } else if (to.kind == Kind::serial_text) {
      builder_.native(natives::write_serial, {immediate(layout_.port(to, true)), text});
    } else {
      builder_.native(natives::write_text_point, {point(to, transfer), text});
    }
  }

  /// Returns the register that holds the text; for a single text, its own.
  Register join(std::span<const Expression> pieces) {
    auto text = builder_.text("");
    for (const auto& piece : pieces) {
      const auto value = value_of(piece);
      const bool leads = &piece == pieces.data() && value.type == RegisterType::text;
      text = leads ? value : emit_join(joined_, text, value);
    }
    return text;
  }

  void join_into(Register target, std::span<const Expression> pieces) {
    const Term& last = pieces.back().root();
    if (last.is_text() && (pieces.size() == 1 || value_of(last) == target))
      return builder_.move(target, join(pieces));
    const auto first = join(pieces.first(pieces.size() - 1));
    emit_join(target, first, value_of(pieces.back()));
  }

  Register emit_join(Register result, Register first, Register second) {
    builder_.native(second.type == RegisterType::text ? natives::join_text : natives::join_number,
                    {result, first, second});
    return result;
  }

  void compute_into(Register result, const Expression& expression) {
    if (expression.terms.size() == 1) return builder_.move(result, value_of(expression.root()));
    const auto [left, right] = operands_of(expression);
    emit_operation(expression.root(), result, left, right);
  }

  /// Emits all but the expression's last operation.
  std::pair<Register, Register> operands_of(const Expression& expression) {
    std::vector<Pending> stack;
    std::vector<Register> spare;
    const auto pop = [&] {
      const auto [where, is_temporary] = stack.back();
      stack.pop_back();
      if (is_temporary) spare.push_back(where);
      return where;
    };
    for (const auto& term : std::span(expression.terms).first(expression.terms.size() - 1)) {
      if (term.kind != Term::Kind::operation) {
        stack.push_back({value_of(term)});
        continue;
      }
      const auto right = pop();
      const auto left = pop();
      if (spare.empty()) spare.push_back(builder_.temporary(RegisterType::integer));
      emit_operation(term, spare.back(), left, right);
      stack.push_back({spare.back(), true});
      spare.pop_back();
    }
    return {stack[0].where, stack[1].where};
  }

  void emit_operation(const Term& operation, Register result, Register left, Register right) {
    if (operation.symbol == '^') return builder_.native(natives::power, {result, left, right});
    builder_.emit(operation_for(operation.symbol).op, {result, left, right});
  }

  Register value_of(const Expression& expression) {
    if (expression.terms.size() == 1) return value_of(expression.root());
    const auto result = builder_.temporary(RegisterType::integer);
    compute_into(result, expression);
    return result;
  }

  Register value_of(const Term& term) {
    if (term.kind == Term::Kind::variable) return layout_.variable(term.symbol);
    if (term.kind == Term::Kind::number) return builder_.integer(term.number);
    std::string text(first_of(term.text, longest_text));
    if (term.kind == Term::Kind::character_code) append_utf8(text, term.number);
    return builder_.text(text);
  }

  const CompileRequest& request_;
  const Options& options_;
  Code code_;
  core::Builder builder_;
  LayoutBuilder layout_;
  Register joined_;
  Register recipient_;
  std::map<char, Timer> timers_;
};

}  // namespace

Code lower(const Script& script, const CompileRequest& request, const Options& options,
           core::Reporter& reporter) {
  return Lowering(request, options, reporter).lower_script(script);
}

}  // namespace polygate::exemys
