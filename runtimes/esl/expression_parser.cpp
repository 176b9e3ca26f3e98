#include <charconv>

#include "constants.h"
#include "cursor.h"

namespace polygate::esl {
namespace {

using Kind = Expression::Kind;

constexpr auto reserved_words =
    std::to_array<std::string_view>({"THEN", "GOTO", "TO", "DO_LOOP", "TIME", "AS", "WITH", "BIND",
                                     "NONE", "LINENO", "PRIORITY", "CALL", "END"});

Expression around(Kind kind, Offset offset, Expression operand) {
  Expression made{.kind = kind, .offset = offset};
  made.operands.push_back(std::move(operand));
  return made;
}

Expression parse_level(Cursor& cursor, Operator op);

Expression unary(Cursor& cursor, Operator op) {
  const auto level = cursor.deeper();
  const auto offset = cursor.take().offset;
  auto operand = parse_level(cursor, op);
  if (op == Operator::minus && operand.kind == Kind::constant && is_number(operand.constant.type)) {
    Expression negative{.offset = offset};
    apply(op, operand.constant, operand.constant, TimeZone(), negative.constant);
    return negative;
  }
  auto made = around(Kind::operation, offset, std::move(operand));
  made.op = op;
  return made;
}

Expression parse_level(Cursor& cursor, Operator op) {
  const bool is_prefix = op == Operator::negation || op == Operator::minus;
  if (is_prefix && cursor.peek().is(spelling_of(op))) return unary(cursor, op);
  if (op == Operator::minus)
    return cursor.peek().is("!") ? unary(cursor, Operator::negation) : parse_term(cursor);
  const auto tighter = static_cast<Operator>(static_cast<int>(op) + 1);
  auto first = parse_level(cursor, tighter);
  if (is_prefix || !cursor.peek().is(spelling_of(op))) return first;
  auto chain = around(Kind::operation, cursor.peek().offset, std::move(first));
  chain.op = op;
  while (cursor.accept(spelling_of(op))) chain.operands.push_back(parse_level(cursor, tighter));
  return chain;
}

Expression number(Cursor& cursor) {
  const Token& token = cursor.take();
  const auto* const end = token.text.data() + token.text.size();
  Expression made{.offset = token.offset};
  auto& value = made.constant;
  const bool is_whole = token.text.find_first_not_of("0123456789") == std::string_view::npos;
  const auto [stop, error] = is_whole ? std::from_chars(token.text.data(), end, value.whole)
                                      : std::from_chars(token.text.data(), end, value.real);
  if (stop != end || error != std::errc())
    cursor.fail(token.offset,
                in_quotes(token.text) + (stop == end ? " is out of range" : " is not a number"));
  is_whole ? value.set_integer(value.whole) : value.set_real(value.real);
  return made;
}

Expression text(Cursor& cursor) {
  Expression made{.offset = cursor.peek().offset};
  made.constant.set_text(contents_of(cursor.take()));
  if (count_characters(made.constant.text) > longest_text)
    cursor.fail(made.offset, "a text has at most 100,000 characters");
  return made;
}

Expression call(Cursor& cursor) {
  const Token& token = cursor.take();
  const auto* const function = find_function(token.text);
  if (!function) {
    std::vector<std::string_view> names;
    for (const auto& one : all_functions()) names.push_back(one.name);
    cursor.fail(token.offset, fmt::format("Polygate has no function {}{}", in_quotes(token.text),
                                          suggestion(token.text, names)));
  }
  if (!cursor.peek().is("(")) cursor.expected("'('");
  Expression made{.kind = Kind::function,
                  .offset = token.offset,
                  .operands = parse_arguments(cursor),
                  .function = function};
  if (made.operands.size() < function->least || made.operands.size() > function->most()) {
    cursor.fail(token.offset, fmt::format("{} takes {}{}", function->name,
                                          function->least == function->most()
                                              ? ""
                                              : fmt::format("{} to ", function->least),
                                          count_of(function->most(), "argument")));
  }
  if (function->name.find("Flag") != std::string_view::npos) cursor.tree.sees_attributes = true;
  return made;
}

Expression word(Cursor& cursor) {
  const Token& token = cursor.peek();
  cursor.refuse_server_name(false);
  if (token.text.front() == '%') return call(cursor);
  if (std::any_of(reserved_words.begin(), reserved_words.end(),
                  [&](auto one) { return token.is(one); }))
    cursor.expected("a value");
  cursor.take();
  if (auto constant = find_constant(token.text))
    return {.offset = token.offset, .constant = std::move(*constant)};
  if (find_error_variable(token.text))
    return {.kind = Kind::error_variable, .offset = token.offset, .name = std::string(token.text)};
  if (token.text.front() == '@')
    cursor.fail(token.offset, fmt::format("there is no constant {}{}", in_quotes(token.text),
                                          suggestion(upper_case(token.text), constant_names())));
  return {.kind = token.text.front() == '_' ? Kind::variable : Kind::object,
          .offset = token.offset,
          .name = std::string(token.text)};
}

Expression primary(Cursor& cursor) {
  const Token& token = cursor.peek();
  if (token.kind == Token::Kind::number) return number(cursor);
  if (token.kind == Token::Kind::text) return text(cursor);
  if (token.kind == Token::Kind::word) return word(cursor);
  if (!cursor.accept("(")) cursor.expected("a value");
  auto made = around(Kind::enclosed, token.offset, parse_expression(cursor));
  cursor.expect(")");
  return made;
}

Expression item(Cursor& cursor, Expression whole) {
  const auto offset = whole.offset;
  auto made = around(Kind::item, offset, std::move(whole));
  cursor.expect("[");
  made.operands.push_back(parse_expression(cursor));
  cursor.expect("]");
  if (cursor.accept("^")) made.name = cursor.name("a column").text;
  return made;
}

Expression attribute(Cursor& cursor, Expression owner) {
  const bool is_of_object = owner.kind == Kind::object;
  auto made = around(Kind::attribute, cursor.peek().offset, std::move(owner));
  const auto* const found =
      std::find(attribute_names.begin(), attribute_names.end(), upper_case(cursor.peek().text));
  if (found == attribute_names.end()) cursor.expected_one_of(attribute_names);
  cursor.take();
  made.attribute = static_cast<Attribute>(found - attribute_names.begin());
  if (!is_of_object && (made.attribute == Attribute::time || made.attribute == Attribute::limit))
    cursor.tree.sees_attributes = true;
  return made;
}

}  // namespace

Expression parse_expression(Cursor& cursor) {
  static constexpr auto habits =
      std::to_array<std::pair<std::string_view, std::string_view>>({{"==", "="},
                                                                    {"<>", "#"},
                                                                    {"!=", "#"},
                                                                    {"&&", "&"},
                                                                    {"AND", "&"},
                                                                    {"||", "|"},
                                                                    {"OR", "|"},
                                                                    {"MOD", "%Mod"}});
  auto made = parse_level(cursor, Operator::either);
  for (const auto& [foreign, own] : habits) {
    if (cursor.peek().is(foreign))
      cursor.fail(cursor.peek().offset,
                  fmt::format("ESL writes {} as {}", in_quotes(foreign), in_quotes(own)));
  }
  return made;
}

Expression parse_term(Cursor& cursor) {
  const auto level = cursor.deeper();
  auto made = primary(cursor);
  const bool is_unit = cursor.has_unit && cursor.peek(3).kind == Token::Kind::end;
  if (made.kind <= Kind::enclosed && cursor.peek().is("[") && !is_unit)
    made = item(cursor, std::move(made));
  return cursor.accept("\\") ? attribute(cursor, std::move(made)) : made;
}

std::vector<Expression> parse_arguments(Cursor& cursor) {
  std::vector<Expression> arguments;
  if (!cursor.accept("(") || cursor.accept(")")) return arguments;
  do {
    arguments.push_back(parse_expression(cursor));
  } while (cursor.accept(","));
  cursor.expect(")");
  return arguments;
}

}  // namespace polygate::esl
