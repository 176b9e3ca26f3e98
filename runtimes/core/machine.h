#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "bytecode.h"

namespace polygate::core {

/// Everything that changes as a program runs. It is plain data, with no pointer and nothing on the
/// C++ stack, so a program can stop between any two instructions and its state can be copied.
struct MachineState {
  std::vector<Slot> slots;
  std::vector<std::string> texts;
  /// Of the calls in progress.
  std::vector<std::uint32_t> return_addresses;
  /// Of the next instruction.
  std::uint32_t address = 0;
  /// How many more `statement` instructions may be passed.
  std::int64_t statements_left = 0;
};

/// Why a run ended. After each of these but the last two, the machine can run on.
enum class Stop : std::uint8_t {
  halted,
  out_of_budget,
  /// A native operation said suspend or repeat.
  suspended,
  /// A native operation said fail. Running on skips it; restart_statement() retries.
  failed,
  /// The result is 0. Whether that is an error is up to the dialect.
  division_by_zero,
  /// The call was not made.
  calls_too_deep,
  /// The next instruction begins a statement, and `statements_left` is 0.
  out_of_statements,
  /// An index failed its check. The rest of the statement must not be run.
  out_of_range,
  /// The jump was not decided.
  invalid_condition,
};

/// Runs one Module, which outlives it. It knows no dialect.
class Machine {
 public:
  /// Calls that may be in progress at once, unless the runtime keeps a limit of its own.
  static constexpr std::size_t call_limit = 200;
  /// What a native operation costs, in instructions; about its time.
  static constexpr std::int64_t native_cost = 16;

  /// Native operations get `runtime` back from NativeCall::runtime.
  Machine(const Module& module, void* runtime, std::size_t most_calls = call_limit);

  /// Subtracts the instructions that it executes from `budget`. The budget is looked at only at
  /// jumps and native operations, so it may end up below zero.
  Stop run(std::int64_t& budget);

  /// While there is a tracer, the machine runs a copy of the code that asks it at each statement.
  /// If it says stop, the run ends as if out of budget. So a program that is not traced pays
  /// nothing.
  void trace(Tracer* tracer);
  /// The tracer has ended the latest run.
  bool is_trapped() const { return is_trapped_; }
  bool is_between_statements() const {
    return module_.statement_at(state_.address).address == state_.address;
  }

  /// Abandons the calls in progress.
  void start_at(std::uint32_t address);
  /// Goes back to the start of the statement that failed.
  void restart_statement() { state_.address = last_statement().address; }
  /// Of the instruction that ran last.
  int line() const { return last_statement().line; }

  std::int64_t& integer(Register where) { return state_.slots[where.index].integer; }
  float& f32(Register where) { return state_.slots[where.index].f32; }
  std::string& text(Register where) { return state_.texts[where.index]; }
  std::int64_t integer(Register where) const { return state_.slots[where.index].integer; }
  float f32(Register where) const { return state_.slots[where.index].f32; }
  const std::string& text(Register where) const { return state_.texts[where.index]; }

  const Module& module() const { return module_; }
  MachineState& state() { return state_; }
  const MachineState& state() const { return state_; }

 private:
  bool push_return(std::ptrdiff_t address);
  std::uint32_t pop_return();
  bool traps_at(std::ptrdiff_t address);
  Module::Statement last_statement() const {
    return module_.statement_at(state_.address == 0 ? 0 : state_.address - 1);
  }

  const Module& module_;
  void* runtime_;
  std::size_t most_calls_;
  MachineState state_;

  const Instruction* code_;
  Tracer* tracer_ = nullptr;
  std::vector<Instruction> traced_code_;
  /// The statement that it was stopped before, which runs without asking.
  std::optional<std::uint32_t> passing_;
  bool is_trapped_ = false;
};

/// What a native operation sees: its operands by position, and its runtime.
class NativeCall {
 public:
  NativeCall(MachineState& state, const std::uint32_t* operands, void* runtime)
      : slots_(state.slots.data()),
        texts_(state.texts.data()),
        operands_(operands),
        runtime_(runtime) {}

  std::int64_t& integer(std::size_t position) const { return slots_[operands_[position]].integer; }
  float& f32(std::size_t position) const { return slots_[operands_[position]].f32; }
  double& f64(std::size_t position) const { return slots_[operands_[position]].f64; }
  std::string& text(std::size_t position) const { return texts_[operands_[position]]; }
  std::uint32_t immediate(std::size_t position) const { return operands_[position]; }

  /// `Runtime` must be the very type whose address the Machine was given.
  template <class Runtime>
  Runtime& runtime() const {
    return *static_cast<Runtime*>(runtime_);
  }

 private:
  Slot* slots_;
  std::string* texts_;
  const std::uint32_t* operands_;
  void* runtime_;
};

}  // namespace polygate::core
