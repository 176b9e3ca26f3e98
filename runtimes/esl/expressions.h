#pragma once

#include "symbols.h"

namespace polygate::esl {

/// A reference, with what is known of it when compiling.
struct Located {
  operator core::Operand() const { return core::Operand::immediate(reference); }

  ReferenceId reference = 0;
  /// Of what it holds: record for a row or a whole structure, and any if it may be anything.
  Type type = Type::any;
  const Structure* structure = nullptr;
};

/// Checks expressions and places, and emits their code. The machine works on numbers whose types
/// are known, and native operations on everything else.
class Expressions {
 public:
  explicit Expressions(Symbols& symbols)
      : symbols_(symbols), code_(symbols.code), builder_(symbols.builder) {}

  /// The result may be left in `into`, which nothing but the last instruction writes.
  Operand value(const Expression& expression, const Operand* into = nullptr);
  /// Reports a value that cannot be of this type. Any number will do for an INT or a REAL.
  Operand value_of_type(const Expression& expression, Type type);
  /// Holds 0, 1 or invalid.
  core::Register condition(const Expression& expression);
  Operand operate(Operator op, const Operand& left, const Operand& right, Offset offset,
                  const Operand* into = nullptr);
  /// Converts, as an assignment does.
  void copy(const Operand& to, const Operand& from);
  /// `time` may be null.
  void assign(const Expression& destination, const Expression& source, const Expression* time);

  // In operands.cpp.
  /// A place, or else the cell that holds the expression's value.
  Located locate(const Expression& expression);
  /// Here parentheses hold an HBJ.
  Located locate_object(const Expression& expression);
  /// Reports what cannot be assigned.
  Located locate_destination(const Expression& expression);
  Operand attribute(const Located& owner, Attribute attribute);
  /// An operand for a native operation, which finds the numbers in Code::lists.
  core::Operand list(std::vector<std::uint32_t> numbers);

 private:
  Operand result(Type type, const Operand* into);
  Operand mistake(Offset offset, std::string message);
  Operand chain(const Expression& expression, const Operand* into);
  Operand join(const Operand& first, std::vector<CellId> others);
  Operand call(const Expression& expression, const Operand* into);
  core::Register as_real(const Operand& operand);
  void operate_in_slots(Operator op, Operand left, Operand right, core::Register to);

  Operand read(const Expression& place, const Operand* into);
  Operand read_attribute(const Expression& expression);
  Located add(Reference reference, Type type, const Structure* structure = nullptr);
  Located locate_variable(const Expression& expression);
  Located locate_item(const Expression& expression);
  void suggest_type(const Expression& expression, Type type);

  Symbols& symbols_;
  Code& code_;
  core::Builder& builder_;
};

}  // namespace polygate::esl
