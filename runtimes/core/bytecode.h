#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "opcodes.h"
#include "polygate/online.h"

namespace polygate::core {

/// Operands have 32 bits, so that no program within the source limit runs out of registers or
/// jump range. A jump target is relative to the next instruction.
struct Instruction {
  Op op = Op::halt;
  /// From choose_handlers().
  std::uint16_t handler = 0;
  std::uint32_t a = 0;
  std::uint32_t b = 0;
  std::int32_t c = 0;
};

/// The values are the letters of opcodes.h.
enum class RegisterType : char { integer = 'i', f32 = 'f', f64 = 'd', text = 't' };

/// Variables, constants and temporaries are all registers, addressed directly: a variable is read
/// and written in place, with no load or store. Texts are numbered apart from numbers.
struct Register {
  RegisterType type = RegisterType::integer;
  std::uint32_t index = 0;

  bool operator==(const Register&) const = default;
};

/// A register keeps one type for life, so only that member is ever used.
union Slot {
  /// Also holds bools, as 0 or 1, and every narrower integer.
  std::int64_t integer;
  float f32;
  double f64;
};

/// What a native operation tells the machine to do next.
enum class Step : std::uint8_t {
  next,
  /// Stop; the next run goes on after this operation. For delays.
  suspend,
  /// Stop; the next run does this operation again. For waiting on a write or a reply.
  repeat,
  /// Stop with a run-time error, whose details the runtime keeps.
  fail,
};

class NativeCall;

/// An operation of one dialect, written in C++. It must not block, and must have static storage.
struct Native {
  std::string_view name;
  /// One letter for each operand: i, f, d, t or #.
  std::string_view operands;
  Step (*run)(NativeCall& call);
};

/// Of a list in order of address, the first element that lies beyond this address.
template <class Element>
auto first_beyond(const std::vector<Element>& list, std::uint32_t address,
                  std::uint32_t Element::*start = &Element::address) {
  return std::partition_point(list.begin(), list.end(),
                              [&](const Element& one) { return one.*start <= address; });
}

/// Compiled code. Immutable, and shared by the machines that run it.
struct Module {
  struct Statement {
    std::uint32_t address = 0;
    int line = 0;
    /// A position in `files`.
    std::uint32_t file = 0;
    /// Digests by which it is known in another version. They take in its section's context.
    std::uint32_t text = 0;
    std::uint32_t first_word = 0;
  };

  /// The code from one step or label to the next.
  struct Section {
    std::uint32_t address = 0;
    /// Unique in the program.
    std::string name;
    /// For messages: "the step FILL".
    std::string title;
    /// False if its beginning is that of the program or of a routine.
    bool can_begin_anew = false;
    /// A digest of the loops and the routine's heading around it.
    std::uint32_t context = 0;
  };

  /// Registers whose values pass to another version of the program.
  struct Kept {
    /// Unique in the program.
    std::string name;
    /// For the plan. Empty for what users do not see.
    std::string label;
    std::string type;
    Register first;
    std::uint32_t count = 1;
    /// It is a setting or a table, so an edit of its initial value takes effect.
    bool follows_initial = false;
    /// It holds the number of another kept register, of this type.
    std::optional<RegisterType> refers_to;
  };

  struct RegisterName {
    Register where;
    std::string name;
  };

  std::vector<Instruction> code;
  std::vector<const Native*> natives;
  std::vector<std::uint32_t> native_operands;
  /// Does what decimal.h leaves of an instruction; for a jump, `result` is whether to take it.
  /// False stops the machine as a failed native operation does.
  bool (*decimal_rules)(void* runtime, Op op, std::int64_t& result, std::int64_t left,
                        std::int64_t right) = nullptr;

  /// The registers as a machine starts with them.
  std::vector<Slot> slots;
  std::vector<std::string> texts;

  /// In order of address. Gives errors their line, and retries and breakpoints their address.
  std::vector<Statement> statements;
  /// Without their folders. The first is the program's own, and is empty.
  std::vector<std::string> files = {""};
  /// In order of address, from 0. Only a program that keeps its place between scans has any.
  std::vector<Section> sections;
  std::vector<Kept> kept;
  /// May list more, which come first. For those that every program of a dialect has by the hundred.
  std::function<std::vector<Kept>()> standard_kept;
  /// For the disassembler. A register without a name is a constant.
  std::vector<RegisterName> names;

  /// The statement that holds this address; line 0 if there is none.
  Statement statement_at(std::uint32_t address) const {
    const auto after = first_beyond(statements, address);
    return after == statements.begin() ? Statement() : *(after - 1);
  }
  SourceLine place_of(const Statement& statement) const {
    return {files[statement.file], statement.line};
  }
};

/// One instruction a line, under the number of the source line that it comes from.
std::string disassemble(const Module& module);

}  // namespace polygate::core
