#pragma once

#include <map>

#include "builder.h"
#include "image.h"

namespace polygate::esl {

/// A cell, as the code that is being emitted sees it.
struct Operand {
  operator core::Operand() const { return core::Operand::immediate(cell); }

  /// As far as it is known. The cell of a temporary may take any.
  Type type = Type::any;
  CellId cell = 0;
  std::optional<core::Register> slot;
  /// Of a constant that is a number.
  std::optional<double> known;
};

struct Variable {
  Operand operand;
  bool is_constant = false;
  /// The slot of Procedure::Parameter::assigned.
  std::optional<core::Register> assigned;
};

/// Makes cells and points, and knows the names that have been declared so far.
class Symbols {
 public:
  /// With `keeps_attributes`, no variable gets a slot.
  Symbols(Image& its_image, const CompileRequest& request, core::Builder& its_builder,
          core::Reporter& its_reporter, bool keeps_attributes)
      : image(its_image),
        code(*image.code),
        builder(its_builder),
        reporter(its_reporter),
        request_(request),
        keeps_attributes_(keeps_attributes) {}

  /// Before any code, so that a call may come before its procedure.
  void declare_procedure(const Statement& heading);
  /// Reports one that is not there.
  std::optional<std::uint32_t> procedure(const Name& name);
  /// What is declared from here on belongs to that procedure, or with nothing to the script.
  void enter(std::optional<std::uint32_t> procedure) { present_ = procedure; }

  bool in_procedure() const { return present_.has_value(); }
  bool keeps_attributes() const { return keeps_attributes_; }

  Operand declare(const Declaration& declared);
  /// An INT of the present procedure that has no name.
  Operand hidden(std::string key);
  /// Of the present procedure, in upper case; empty outside.
  std::string routine() const;
  /// Reports one that is not there, and gives null.
  const Variable* variable(const Expression& name);

  Operand constant(const Datum& value);
  Operand integer(std::int64_t value);
  /// Valid until the next action begins.
  Operand temporary(Type type);
  void begin_action(Offset offset);

  /// Its position in Code::objects. It becomes a point.
  std::uint32_t object(const Name& name);
  /// What that point is, if that is known when compiling.
  const Table* table(std::uint32_t object) const {
    return image.objects.table(code.objects[object]);
  }

  Image& image;
  Code& code;
  core::Builder& builder;
  core::Reporter& reporter;
  /// The present procedure calls one that may recur, or that has not been compiled yet.
  bool may_recur = false;

 private:
  using Scope = std::map<std::string, Variable>;
  struct Temporaries {
    std::vector<Operand> made;
    std::size_t in_use = 0;
  };

  Operand add_cell(Cell cell, bool may_have_slot, const std::string& register_name);
  const Structure* structure(const Name& name);

  const CompileRequest& request_;
  bool keeps_attributes_;
  Offset action_ = 0;
  std::optional<std::uint32_t> present_;
  /// All by their names in upper case.
  Scope globals_;
  std::vector<Scope> locals_;
  std::map<std::string, std::uint32_t> procedures_;
  std::map<std::string, std::uint32_t> objects_;

  std::map<Value, Operand> constants_;
  std::map<Type, Temporaries> temporaries_;
};

}  // namespace polygate::esl
