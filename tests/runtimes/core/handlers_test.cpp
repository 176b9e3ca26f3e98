#include "handlers.h"

#include <gtest/gtest.h>

#include <bit>
#include <random>

#include "machine.h"

namespace polygate::core {
namespace {

// Four registers of each type, and room behind them for indexed stores.
constexpr std::string_view types = "ifd";
constexpr std::uint32_t of_each_type = 4;
constexpr std::uint32_t zero = 12;

std::uint32_t below(std::size_t end) {
  static std::mt19937 random(1);
  return random() % end;
}

template <class Number>
Number one_of(std::initializer_list<Number> numbers) {
  return numbers.begin()[below(numbers.size())];
}

std::vector<Slot> any_slots() {
  std::vector<Slot> slots(zero + 2, Slot{.integer = 0});
  for (std::uint32_t at = 0; at < of_each_type; ++at) {
    slots[at].integer = one_of({0, 1, 2, -7, 256, 512, 513, INT32_MAX});
    slots[of_each_type + at].f32 = one_of({0.0F, 1.5F, -2.0F, 100.0F});
    slots[2 * of_each_type + at].f64 = one_of({0.0, 1.5, -2.0, 100.0});
  }
  return slots;
}

Instruction any_instruction(Op op) {
  const auto operand = [&](std::size_t position) -> std::uint32_t {
    const char letter = info_of(op).operands[position];
    if (types.find(letter) == std::string_view::npos) return 1;
    return of_each_type * types.find(letter) + below(of_each_type);
  };
  if (op >= Op::load_int && op <= Op::store_text) return {op, 0, operand(0), zero, zero + 1};
  return {op, 0, operand(0), operand(1), static_cast<std::int32_t>(operand(2))};
}

// All that a run leaves behind.
std::vector<std::int64_t> outcome_of(const Module& module, std::int64_t statements) {
  Machine machine(module, nullptr);
  machine.state().statements_left = statements;
  std::int64_t budget = 100;
  const auto stop = static_cast<std::int64_t>(machine.run(budget));
  std::vector<std::int64_t> outcome = {stop, budget, machine.state().address,
                                       machine.state().statements_left};
  for (const auto slot : machine.state().slots)
    outcome.push_back(std::bit_cast<std::int64_t>(slot));
  return outcome;
}

void expect_the_same_one_by_one(std::initializer_list<Op> ops) {
  Module module{.slots = any_slots()};
  module.decimal_rules = [](void*, Op, std::int64_t& result, std::int64_t left, std::int64_t) {
    result = left % 2;
    return left != 2;
  };
  for (const auto op : ops) module.code.push_back(any_instruction(op));
  module.code.resize(ops.size() + 2);
  for (auto& one : module.code) one.handler = static_cast<std::uint16_t>(one.op);
  const auto statements = below(4);
  const auto expected = outcome_of(module, statements);
  choose_handlers(module.code);
  EXPECT_GE(module.code.front().handler, op_infos.size());
  EXPECT_EQ(outcome_of(module, statements), expected) << disassemble(module);
}

TEST(Handlers, EachDoesWhatItsInstructionsDoOneByOne) {
  for (std::size_t round = 0; round < 20 * pairs.size(); ++round) {
    const auto pair = pairs[round % pairs.size()];
    const auto [first, second] = pair;
    expect_the_same_one_by_one({first, second});
    expect_the_same_one_by_one({Op::statement, first, second});
    if (std::ranges::count(counted_pairs, pair) == 0) continue;
    expect_the_same_one_by_one({first, Op::statement, second});
    expect_the_same_one_by_one({Op::statement, first, Op::statement, second});
  }
}

}  // namespace
}  // namespace polygate::core
