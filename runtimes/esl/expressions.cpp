// Values and operators. What has a name is in operands.cpp.

#include "expressions.h"

#include <fmt/core.h>

#include "constants.h"
#include "natives.h"

namespace polygate::esl {
namespace {

using core::Op;
using Kind = Expression::Kind;

struct Instructions {
  Operator op;
  Op on_wholes;
  Op on_reals;
};

constexpr auto instructions = std::to_array<Instructions>({
    {Operator::either, Op::or_n64, Op::halt},
    {Operator::both, Op::and_n64, Op::halt},
    {Operator::less, Op::lt_n64, Op::lt_f64},
    {Operator::less_or_equal, Op::le_n64, Op::le_f64},
    {Operator::equal, Op::eq_n64, Op::eq_f64},
    {Operator::add, Op::add_n64, Op::add_f64},
    {Operator::subtract, Op::sub_n64, Op::sub_f64},
    {Operator::multiply, Op::mul_n64, Op::mul_f64},
    {Operator::divide, Op::div_n64, Op::div_f64},
});

core::Register slot_of(const Operand& operand) { return operand.slot.value_or(core::Register()); }

// A few functions give the type that they are given.
Type type_of_call(const Function& function, std::span<const Operand> arguments) {
  if (function.result != Type::any) return function.result;
  if (function.name == "%Round") return arguments.size() == 1 ? Type::integer : Type::real;
  const auto first = arguments.front().type;
  const bool are_alike = std::all_of(arguments.begin(), arguments.end(),
                                     [&](const Operand& one) { return one.type == first; });
  return are_alike && first != Type::boolean &&
                 function.name.find("Flags") == std::string_view::npos
             ? first
             : Type::any;
}

}  // namespace

Operand Expressions::mistake(Offset offset, std::string message) {
  symbols_.reporter.error(offset, std::move(message));
  return symbols_.temporary(Type::any);
}

Operand Expressions::result(Type type, const Operand* into) {
  return into != nullptr && into->slot && into->type == type ? *into : symbols_.temporary(type);
}

Operand Expressions::value(const Expression& expression, const Operand* into) {
  switch (expression.kind) {
    case Kind::constant:
      return symbols_.constant(expression.constant);
    case Kind::enclosed:
      return value(expression.operands.front(), into);
    case Kind::operation:
      return chain(expression, into);
    case Kind::function:
      return call(expression, into);
    case Kind::attribute:
      return read_attribute(expression);
    case Kind::error_variable: {
      const auto which = find_error_variable(expression.name).value_or(ErrorVariable::number);
      const auto found = result(which == ErrorVariable::message ? Type::text : Type::integer, into);
      builder_.native(natives::read_error,
                      {found, core::Operand::immediate(static_cast<std::size_t>(which))});
      return found;
    }
    default:
      return read(expression, into);
  }
}

Operand Expressions::value_of_type(const Expression& expression, Type type) {
  const auto found = value(expression);
  if (found.type == type || found.type == Type::any || (is_number(type) && is_number(found.type)))
    return found;
  return mistake(expression.offset,
                 fmt::format("{} is needed here, not {}",
                             is_number(type) ? "a number" : name_of(type), name_of(found.type)));
}

core::Register Expressions::condition(const Expression& expression) {
  const auto found = value(expression);
  suggest_type(expression, Type::boolean);
  if (found.type == Type::boolean && found.slot) return slot_of(found);
  if (found.type != Type::boolean && found.type != Type::any)
    symbols_.reporter.warning(
        expression.offset,
        fmt::format("this is {}, not BOOL, so it fails when it is reached", name_of(found.type)));
  const auto truth = symbols_.temporary(Type::boolean);
  builder_.native(natives::condition, {truth, found});
  return slot_of(truth);
}

Operand Expressions::chain(const Expression& expression, const Operand* into) {
  const auto& operands = expression.operands;
  if (expression.op == Operator::negation) suggest_type(operands.front(), Type::boolean);
  auto left = value(operands.front());
  if (operands.size() == 1) return operate(expression.op, left, left, expression.offset, into);
  std::vector<CellId> texts;
  for (const auto& operand : std::span(operands).subspan(1)) {
    const auto right = value(operand);
    if (expression.op == Operator::add && left.type == Type::text && right.type == Type::text) {
      texts.push_back(right.cell);
      continue;
    }
    left = operate(expression.op, join(left, std::exchange(texts, {})), right, expression.offset,
                   &operand == &operands.back() ? into : nullptr);
  }
  return join(left, std::move(texts));
}

// At once, where one + after the other would copy the first text again and again.
Operand Expressions::join(const Operand& first, std::vector<CellId> others) {
  if (others.empty()) return first;
  others.insert(others.begin(), first.cell);
  const auto made = symbols_.temporary(Type::text);
  builder_.native(natives::join, {made, list(std::move(others))});
  return made;
}

Operand Expressions::operate(Operator op, const Operand& left, const Operand& right, Offset offset,
                             const Operand* into) {
  const auto type = result_type(op, left.type, right.type);
  if (!type) return mistake(offset, mismatch(op, left.type, right.type));
  const auto made = result(*type, into);
  if (left.slot && right.slot) {
    operate_in_slots(op, left, right, slot_of(made));
  } else {
    builder_.native(natives::operate,
                    {made, left, right, core::Operand::immediate(static_cast<std::size_t>(op))});
  }
  return made;
}

core::Register Expressions::as_real(const Operand& operand) {
  if (operand.type == Type::real) return slot_of(operand);
  if (operand.known) {
    Datum constant;
    constant.set_real(*operand.known);
    return slot_of(symbols_.constant(constant));
  }
  const auto real = slot_of(symbols_.temporary(Type::real));
  builder_.emit(Op::n64_to_f64, {real, slot_of(operand)});
  return real;
}

void Expressions::operate_in_slots(Operator op, Operand left, Operand right, core::Register to) {
  switch (op) {
    case Operator::greater:
      return operate_in_slots(Operator::less, right, left, to);
    case Operator::greater_or_equal:
      return operate_in_slots(Operator::less_or_equal, right, left, to);
    case Operator::minus:
      return operate_in_slots(Operator::subtract, symbols_.integer(0), left, to);
    case Operator::negation:
      return operate_in_slots(Operator::equal, left, symbols_.integer(0), to);
    case Operator::unequal:
      operate_in_slots(Operator::equal, left, right, to);
      return builder_.emit(Op::eq_n64, {to, to, slot_of(symbols_.integer(0))});
    default:
      break;
  }
  const auto& found = *std::find_if(instructions.begin(), instructions.end(),
                                    [&](const Instructions& one) { return one.op == op; });
  if (left.type != Type::real && right.type != Type::real && to.type != core::RegisterType::f64)
    return builder_.emit(found.on_wholes, {to, slot_of(left), slot_of(right)});
  builder_.emit(found.on_reals, {to, as_real(left), as_real(right)});
}

Operand Expressions::call(const Expression& expression, const Operand* into) {
  const Function& function = *expression.function;
  std::vector<Operand> arguments;
  std::vector<CellId> cells;
  for (const auto& written : expression.operands) {
    const auto position = arguments.size();
    const auto& argument = arguments.emplace_back(value(written));
    cells.push_back(argument.cell);
    if (!function.takes(position, argument.type))
      mistake(written.offset, function.mismatch(position, argument.type));
    // This also reads the zone's rules, which the logic thread then need not.
    const auto& zone = written.constant.text;
    if (function.parameter(position) != 'z' || zone.empty() || parse_offset(zone)) continue;
    if (const auto named = TimeZone::named(zone); !named)
      mistake(written.offset, named.error().message);
  }
  const auto made = result(type_of_call(function, arguments), into);
  const auto is_whole = [](const Operand& one) { return one.slot && one.type == Type::integer; };
  if ((function.name == "%Mod" || function.name == "%Div") && is_whole(arguments[0]) &&
      is_whole(arguments[1])) {
    builder_.emit(function.name == "%Mod" ? Op::mod_n64 : Op::div_n64,
                  {slot_of(made), slot_of(arguments[0]), slot_of(arguments[1])});
  } else {
    builder_.native(natives::call_function,
                    {made, core::Operand::immediate(&function - all_functions().data()),
                     list(std::move(cells))});
  }
  return made;
}

void Expressions::copy(const Operand& to, const Operand& from) {
  if (to.slot && from.slot) {
    if (to.type == from.type || (to.type == Type::integer && from.type == Type::boolean))
      return builder_.move(*to.slot, *from.slot);
    if (to.type == Type::real) return builder_.emit(Op::n64_to_f64, {*to.slot, *from.slot});
  }
  builder_.native(natives::copy, {to, from});
}

void Expressions::assign(const Expression& destination, const Expression& source,
                         const Expression* time) {
  const auto located = locate_destination(destination);
  if (!is_scalar(located.type))
    mistake(destination.offset,
            "one item is assigned at a time; SET WITH copies a row or a structure");
  suggest_type(source, located.type);
  const auto* const variable =
      destination.kind == Kind::variable ? symbols_.variable(destination) : nullptr;
  if (variable != nullptr && is_scalar(variable->operand.type) && time == nullptr) {
    // The commonest action has no use for the one reference that locating has added.
    code_.references.pop_back();
    return copy(variable->operand, value(source, &variable->operand));
  }

  const auto given = value(source);
  suggest_type(destination, given.type);
  if (!time) return builder_.native(natives::write, {located, given});
  builder_.native(natives::write_stamped, {located, given, value_of_type(*time, Type::time)});
}

}  // namespace polygate::esl
