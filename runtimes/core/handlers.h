#pragma once

#include <span>

#include "bytecode.h"

// An indirect jump costs more than the arithmetic that it leads to. So the machine has a handler
// for each opcode, and further ones for common pairs of instructions. The bytecode stays as it is,
// and a jump may land on the second of a pair, which has a handler of its own.
//
// Each of the first lists names what commonly follows the opcode `a` in one kind of arithmetic, as
// P(a, second, x). `x` is passed through for the user of the list.
// clang-format off
#define POLYGATE_JUMPS_AFTER(P, a, x)                                                              \
  P(a, jump, x) P(a, jump_eq_int, x) P(a, jump_ne_int, x) P(a, jump_lt_int, x)                     \
  P(a, jump_le_int, x) P(a, move_int, x)
#define POLYGATE_I32_AFTER(P, a, x) POLYGATE_JUMPS_AFTER(P, a, x)                                  \
  P(a, add_i32, x) P(a, sub_i32, x) P(a, mul_i32, x) P(a, div_i32, x)                              \
  P(a, mod_i32, x) P(a, bit_and, x)
#define POLYGATE_F32_AFTER(P, a, x)                                                                \
  P(a, add_f32, x) P(a, sub_f32, x) P(a, mul_f32, x) P(a, div_f32, x)                              \
  P(a, jump, x) P(a, jump_not_lt_f32, x) P(a, jump_not_le_f32, x)                                  \
  P(a, jump_lt_f32, x) P(a, jump_le_f32, x)
#define POLYGATE_S32_AFTER(P, a, x) POLYGATE_JUMPS_AFTER(P, a, x)                                  \
  P(a, add_s32, x) P(a, sub_s32, x) P(a, mul_s32, x) P(a, div_s32, x)                              \
  P(a, mod_s32, x) P(a, int_to_f32, x) P(a, loop_up, x)
#define POLYGATE_R32_AFTER(P, a, x)                                                                \
  P(a, add_r32, x) P(a, sub_r32, x) P(a, mul_r32, x) P(a, div_r32, x)
#define POLYGATE_DEC_AFTER(P, a, x)                                                                \
  P(a, add_dec, x) P(a, sub_dec, x) P(a, mul_dec, x) P(a, div_dec, x)                              \
  P(a, mod_dec, x) P(a, retag_dec, x) P(a, index_dec, x) P(a, jump_eq_dec, x)                      \
  P(a, jump_ne_dec, x) P(a, jump_lt_dec, x) P(a, jump_le_dec, x)
#define POLYGATE_N64_AFTER(P, a, x)                                                                \
  P(a, add_n64, x) P(a, sub_n64, x) P(a, mul_n64, x) P(a, div_n64, x)                              \
  P(a, mod_n64, x) P(a, n64_to_f64, x) P(a, next_n64, x) P(a, jump, x)
#define POLYGATE_F64_AFTER(P, a, x)                                                                \
  P(a, add_f64, x) P(a, sub_f64, x) P(a, mul_f64, x) P(a, div_f64, x)
#define POLYGATE_BRANCH_AFTER(P, a, x)                                                             \
  P(a, jump_if_n64, x) P(a, jump_unless_n64, x) P(a, and_n64, x) P(a, or_n64, x)
#define POLYGATE_ARRAY_AFTER(P, a, x)                                                              \
  P(a, load_int, x) P(a, store_int, x) P(a, load_f32, x) P(a, store_f32, x)

// Of the dialects that count their statements. These also pair with a `statement` between them.
#define POLYGATE_COUNTED_PAIRS(P, x)                                                               \
  POLYGATE_S32_AFTER(P, add_s32, x) POLYGATE_S32_AFTER(P, sub_s32, x)                              \
  POLYGATE_S32_AFTER(P, mul_s32, x) POLYGATE_S32_AFTER(P, div_s32, x)                              \
  POLYGATE_S32_AFTER(P, mod_s32, x) POLYGATE_JUMPS_AFTER(P, move_int, x)                           \
  POLYGATE_R32_AFTER(P, add_r32, x) POLYGATE_R32_AFTER(P, sub_r32, x)                              \
  POLYGATE_R32_AFTER(P, mul_r32, x) POLYGATE_R32_AFTER(P, int_to_f32, x)                           \
  POLYGATE_DEC_AFTER(P, add_dec, x) POLYGATE_DEC_AFTER(P, sub_dec, x)                              \
  POLYGATE_DEC_AFTER(P, mul_dec, x) POLYGATE_DEC_AFTER(P, div_dec, x)                              \
  POLYGATE_DEC_AFTER(P, mod_dec, x) POLYGATE_DEC_AFTER(P, retag_dec, x)                            \
  POLYGATE_S32_AFTER(P, jump_eq_int, x) POLYGATE_S32_AFTER(P, jump_ne_int, x)                      \
  POLYGATE_DEC_AFTER(P, jump_eq_dec, x) POLYGATE_DEC_AFTER(P, jump_ne_dec, x)

#define POLYGATE_PAIRS(P, x) POLYGATE_COUNTED_PAIRS(P, x)                                          \
  POLYGATE_I32_AFTER(P, add_i32, x) POLYGATE_I32_AFTER(P, sub_i32, x)                              \
  POLYGATE_I32_AFTER(P, mul_i32, x) POLYGATE_I32_AFTER(P, div_i32, x)                              \
  POLYGATE_I32_AFTER(P, mod_i32, x)                                                                \
  POLYGATE_F32_AFTER(P, add_f32, x) POLYGATE_F32_AFTER(P, sub_f32, x)                              \
  POLYGATE_F32_AFTER(P, mul_f32, x) POLYGATE_F32_AFTER(P, int_to_f32, x)                           \
  POLYGATE_F32_AFTER(P, jump_not_lt_f32, x) POLYGATE_F32_AFTER(P, jump_le_f32, x)                  \
  POLYGATE_N64_AFTER(P, add_n64, x) POLYGATE_N64_AFTER(P, sub_n64, x)                              \
  POLYGATE_N64_AFTER(P, mul_n64, x) POLYGATE_N64_AFTER(P, div_n64, x)                              \
  POLYGATE_N64_AFTER(P, mod_n64, x)                                                                \
  POLYGATE_F64_AFTER(P, add_f64, x) POLYGATE_F64_AFTER(P, sub_f64, x)                              \
  POLYGATE_F64_AFTER(P, mul_f64, x) POLYGATE_F64_AFTER(P, n64_to_f64, x)                           \
  POLYGATE_BRANCH_AFTER(P, eq_n64, x) POLYGATE_BRANCH_AFTER(P, lt_n64, x)                          \
  POLYGATE_BRANCH_AFTER(P, le_n64, x) POLYGATE_BRANCH_AFTER(P, and_n64, x)                         \
  POLYGATE_BRANCH_AFTER(P, lt_f64, x) POLYGATE_BRANCH_AFTER(P, le_f64, x)                          \
  POLYGATE_ARRAY_AFTER(P, check_index, x) POLYGATE_ARRAY_AFTER(P, index_dec, x)                    \
  POLYGATE_DEC_AFTER(P, load_int, x)
// clang-format on

namespace polygate::core {

struct OpPair {
  Op first;
  Op second;

  bool operator==(const OpPair&) const = default;
};

#define POLYGATE_PAIR(first, second, x) {Op::first, Op::second},
inline constexpr auto pairs = std::to_array<OpPair>({POLYGATE_PAIRS(POLYGATE_PAIR, )});
inline constexpr auto counted_pairs =
    std::to_array<OpPair>({POLYGATE_COUNTED_PAIRS(POLYGATE_PAIR, )});

/// The handlers are numbered in this order: the opcodes, the pairs, and the counted pairs with
/// their `statement`. Then come all of those again, each with a `statement` before it.
inline constexpr std::size_t handler_count = op_infos.size() + pairs.size() + counted_pairs.size();

/// Sets Instruction::handler throughout.
void choose_handlers(std::span<Instruction> code);

}  // namespace polygate::core
