#pragma once

#include <array>
#include <cstdint>
#include <string_view>

// The instruction set: OP(name, operands, x). The three letters give the operands a, b and c:
//   i  integer register    f  float register    d  double register    t  text register
//   #  a number            L  a jump target     -  unused
// An instruction that has a result leaves it in a. `x` is passed through for the user of the list.
//
// Each dialect's arithmetic has opcodes of its own, so that no handler tests a type or a mode.
// Bytecode is never stored, so opcodes may be added and changed freely. One earns its place by
// being common in inner loops; all else is a native operation.
// clang-format off
#define POLYGATE_OPCODES(OP, x)                                                                    \
  OP(move_int, "ii-", x) OP(move_f32, "ff-", x) OP(move_text, "tt-", x)                            \
                                                                                                   \
  /* Signed 32 bits, wrapping. Division truncates; by zero it gives 0 and stops the machine. */    \
  OP(add_i32, "iii", x) OP(sub_i32, "iii", x) OP(mul_i32, "iii", x)                                \
  OP(div_i32, "iii", x) OP(mod_i32, "iii", x)                                                      \
  OP(bit_and, "iii", x) OP(bit_or, "iii", x) OP(bit_xor, "iii", x)                                 \
                                                                                                   \
  /* Unsigned 32 bits, saturating. By zero, division gives the largest and remainder 0. */         \
  OP(add_u32, "iii", x) OP(sub_u32, "iii", x) OP(mul_u32, "iii", x)                                \
  OP(div_u32, "iii", x) OP(mod_u32, "iii", x)                                                      \
                                                                                                   \
  /* Signed 32 bits, saturating. By zero, both divisions give the dividend's extreme. */           \
  OP(add_s32, "iii", x) OP(sub_s32, "iii", x) OP(mul_s32, "iii", x)                                \
  OP(div_s32, "iii", x) OP(mod_s32, "iii", x)                                                      \
                                                                                                   \
  /* Single precision that saturates in the same way, so it never leaves the finite numbers. */    \
  OP(add_r32, "fff", x) OP(sub_r32, "fff", x) OP(mul_r32, "fff", x) OP(div_r32, "fff", x)          \
                                                                                                   \
  /* IEEE single precision, except that division by zero gives NaN. */                             \
  OP(add_f32, "fff", x) OP(sub_f32, "fff", x) OP(mul_f32, "fff", x)                                \
  OP(div_f32, "fff", x) OP(mod_f32, "fff", x) OP(neg_f32, "ff-", x) OP(int_to_f32, "fi-", x)       \
  /* Truncates and saturates; NaN gives 0. */                                                      \
  OP(f32_to_u32, "if-", x)                                                                         \
                                                                                                   \
  /* Decimals that carry their type; see decimal.h. retag_dec converts b to the tag c, and */      \
  /* index_dec makes it a plain integer below c. */                                                \
  OP(add_dec, "iii", x) OP(sub_dec, "iii", x) OP(mul_dec, "iii", x) OP(div_dec, "iii", x)          \
  OP(mod_dec, "iii", x) OP(and_dec, "iii", x) OP(retag_dec, "ii#", x) OP(index_dec, "ii#", x)      \
  OP(jump_eq_dec, "iiL", x) OP(jump_ne_dec, "iiL", x) OP(jump_lt_dec, "iiL", x)                    \
  OP(jump_le_dec, "iiL", x) OP(jump_if_dec, "i-L", x)                                              \
                                                                                                   \
  /* Numbers that may be invalid: 64-bit integers and doubles; see nullable.h. A comparison */     \
  /* gives 0, 1 or invalid. The jumps stop the machine if their condition is invalid. */           \
  OP(add_n64, "iii", x) OP(sub_n64, "iii", x) OP(mul_n64, "iii", x) OP(div_n64, "iii", x)          \
  OP(mod_n64, "iii", x) OP(and_n64, "iii", x) OP(or_n64, "iii", x)                                 \
  OP(eq_n64, "iii", x) OP(lt_n64, "iii", x) OP(le_n64, "iii", x)                                   \
  OP(add_f64, "ddd", x) OP(sub_f64, "ddd", x) OP(mul_f64, "ddd", x) OP(div_f64, "ddd", x)          \
  OP(eq_f64, "idd", x) OP(lt_f64, "idd", x) OP(le_f64, "idd", x)                                   \
  OP(move_f64, "dd-", x) OP(n64_to_f64, "di-", x)                                                  \
  OP(jump_if_n64, "i-L", x) OP(jump_unless_n64, "i-L", x)                                          \
  /* The end of a counted loop: adds 1 to a, and jumps unless it has passed b. */                  \
  OP(next_n64, "iiL", x)                                                                           \
                                                                                                   \
  /* For arrays and references: between a and the register whose number is b plus c. These */      \
  /* check nothing, so an index must first pass check_index, which stops unless 1 <= a <= b. */    \
  OP(load_int, "ii#", x) OP(load_f32, "fi#", x) OP(load_text, "ti#", x)                            \
  OP(store_int, "ii#", x) OP(store_f32, "fi#", x) OP(store_text, "ti#", x)                         \
  OP(check_index, "i#-", x)                                                                        \
                                                                                                   \
  /* Comparing and jumping are one instruction, since most comparisons decide a branch. */         \
  /* Floats need the negated forms too: with NaN, "not less" is not "greater or equal". */         \
  OP(jump, "--L", x)                                                                               \
  OP(jump_eq_int, "iiL", x) OP(jump_ne_int, "iiL", x)                                              \
  OP(jump_lt_int, "iiL", x) OP(jump_le_int, "iiL", x)                                              \
  OP(jump_eq_f32, "ffL", x) OP(jump_ne_f32, "ffL", x)                                              \
  OP(jump_lt_f32, "ffL", x) OP(jump_le_f32, "ffL", x)                                              \
  OP(jump_not_lt_f32, "ffL", x) OP(jump_not_le_f32, "ffL", x)                                      \
  /* Takes the a-th of the b jumps that follow, or goes on after them. For state machines. */      \
  OP(jump_table, "i#-", x)                                                                         \
  /* The end of a counted loop: unless a has reached b, moves it one towards b and jumps. */       \
  OP(loop_up, "iiL", x) OP(loop_down, "iiL", x)                                                    \
                                                                                                   \
  /* Begins a statement, or stops before it if the machine may begin no more. */                   \
  OP(statement, "---", x)                                                                          \
  OP(call, "--L", x) OP(ret, "---", x)                                                             \
  /* Runs native a on the operands that start at position b of the module's list. */               \
  OP(native, "##-", x)                                                                             \
  /* Ends a run. The next one goes on after it, unless the runtime jumps elsewhere. */             \
  OP(halt, "---", x)
// clang-format on

namespace polygate::core {

#define POLYGATE_ENUMERATOR(name, operands, x) name,
enum class Op : std::uint16_t { POLYGATE_OPCODES(POLYGATE_ENUMERATOR, ) };

struct OpInfo {
  std::string_view name;
  std::string_view operands;
};

#define POLYGATE_INFO(name, operands, x) OpInfo{#name, operands},
inline constexpr std::array op_infos = {POLYGATE_OPCODES(POLYGATE_INFO, )};

constexpr const OpInfo& info_of(Op op) { return op_infos[static_cast<std::size_t>(op)]; }

}  // namespace polygate::core
