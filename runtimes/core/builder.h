#pragma once

#include <cstdint>
#include <initializer_list>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "bytecode.h"
#include "reporter.h"

namespace polygate::core {

enum class Label : std::uint32_t {};

/// A register, or a number that stands in the instruction itself.
struct Operand {
  Operand(Register where) : kind(static_cast<char>(where.type)), value(where.index) {}
  static Operand immediate(std::size_t number) { return {'#', static_cast<std::uint32_t>(number)}; }

  /// A letter of opcodes.h.
  char kind;
  std::uint32_t value;

 private:
  Operand(char letter, std::uint32_t number) : kind(letter), value(number) {}
};

/// Assembles a Module. It checks every operand's type as it is emitted and throws std::logic_error
/// on a mismatch, so the machine needs no checks of its own.
class Builder {
 public:
  /// Gives up through `reporter` when the module outgrows `memory_limit`.
  Builder(Reporter& reporter, std::size_t memory_limit)
      : reporter_(reporter), memory_limit_(memory_limit) {}

  /// Starts at zero, or empty. Without a name it is disassembled as its initial value.
  Register variable(RegisterType type, std::string name);
  /// The first of `count` registers in a row. Gives up before it takes more than the memory limit;
  /// `text_bytes` is what each text may grow to.
  Register array(RegisterType type, std::size_t count, std::string name,
                 std::size_t text_bytes = 0);
  void initialize(Register variable, Slot value);
  /// Valid until the next statement begins, when it is reused.
  Register temporary(RegisterType type);
  /// The code that follows may run in the middle of a statement of the code before.
  void use_new_temporaries() { temporaries_.clear(); }
  /// Never write to a constant: equal ones share a register.
  Register integer(std::int64_t value);
  Register f32(float value);
  Register text(const std::string& value);

  /// The code that follows belongs to the statement at this place in the source.
  void begin_statement(Offset offset);

  // For a change of the program while it runs; see placing.h and carrying.h.

  void begin_section(std::string name, std::string title, bool can_begin_anew);
  /// Code in between is taken for other code if `heading` is not the same.
  void begin_context(std::string_view heading);
  /// The same, with the present statement as the heading.
  void begin_loop();
  void end_context() { contexts_.pop_back(); }
  /// For the one variable of the innermost loop that has no name in the source.
  std::string loop_name() const;
  /// Of the present statement.
  std::uint32_t statement_digest() const { return module_.statements.back().text; }
  void keep(Module::Kept kept) { module_.kept.push_back(std::move(kept)); }

  Label label();
  void bind(Label label);
  /// The label must be bound.
  std::uint32_t address_of(Label label) const {
    return label_addresses_[static_cast<std::size_t>(label)];
  }
  /// Of the next instruction.
  std::uint32_t address() const { return static_cast<std::uint32_t>(module_.code.size()); }

  void emit(Op op, std::initializer_list<Operand> operands = {});
  /// For the instructions whose last operand is a jump target.
  void emit(Op op, std::initializer_list<Operand> operands, Label target);
  void jump(Label target) { emit(Op::jump, {}, target); }
  void jump_table(Register selector, std::span<const Label> targets);
  /// Emits nothing if the two are the same.
  void move(Register to, Register from);
  void native(const Native& operation, std::span<const Operand> operands);
  void native(const Native& operation, std::initializer_list<Operand> operands) {
    native(operation, std::span(operands.begin(), operands.size()));
  }

  /// Every label that is used must be bound. Ends the code with a halt.
  Module finish();

 private:
  struct Temporaries {
    std::vector<Register> made;
    std::size_t in_use = 0;
  };

  Register allocate(RegisterType type);
  void check_memory(std::uint64_t more_register_bytes = 0);

  Reporter& reporter_;
  std::size_t memory_limit_;
  Module module_;
  Offset statement_ = 0;
  std::size_t text_bytes_ = 0;

  std::map<std::int64_t, Register> integers_;
  /// By bit pattern, which tells -0 from 0.
  std::map<std::uint32_t, Register> floats_;
  std::map<std::string, Register> texts_;
  std::map<RegisterType, Temporaries> temporaries_;

  std::vector<std::uint32_t> contexts_ = {0};
  struct {
    Offset start = 0;
    std::string_view text;
    std::uint32_t context = 0;
  } last_statement_;
  std::map<std::uint32_t, unsigned> loops_;
  /// Positions in Module::files, by where the file starts.
  std::map<Offset, std::uint32_t> files_ = {{0, 0}};

  std::vector<std::uint32_t> label_addresses_;
  std::vector<std::pair<std::uint32_t, Label>> jumps_;
};

}  // namespace polygate::core
