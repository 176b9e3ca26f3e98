#include "machine.h"

#include "arithmetic.h"
#include "decimal.h"
#include "handlers.h"
#include "nullable.h"

namespace polygate::core {
namespace {

constexpr std::uint16_t trap_handler = 2 * handler_count;

constexpr std::int64_t width = sizeof(Instruction);
// Hours of work, and far from overflowing in bytes.
constexpr std::int64_t largest_grant = std::int64_t{1} << 48U;

std::int64_t position_of(const Instruction* instruction) {
  return static_cast<std::int64_t>(reinterpret_cast<std::uintptr_t>(instruction));
}

// What lies between a jump table and where its chosen jump leads; that jump is not run.
std::int64_t table_distance(const Instruction* table, std::int64_t selector) {
  if (selector < 0 || selector >= table->b) return table->b;
  return 1 + selector + table[1 + selector].c;
}

Step perform(const Native& operation, NativeCall call) { return operation.run(call); }

}  // namespace

Machine::Machine(const Module& module, void* runtime, std::size_t most_calls)
    : module_(module),
      runtime_(runtime),
      most_calls_(most_calls),
      state_{module.slots, module.texts},
      code_(module.code.data()) {}

void Machine::trace(Tracer* tracer) {
  tracer_ = tracer;
  passing_.reset();
  traced_code_ = tracer ? module_.code : std::vector<Instruction>();
  code_ = tracer ? traced_code_.data() : module_.code.data();
  if (!tracer) return;
  // A handler that serves two instructions would run past the second one's trap.
  for (auto& instruction : traced_code_)
    instruction.handler = static_cast<std::uint16_t>(instruction.op);
  for (const auto& statement : module_.statements) {
    if (statement.address + 1 < traced_code_.size())
      traced_code_[statement.address].handler = trap_handler;
  }
}

bool Machine::traps_at(std::ptrdiff_t address) {
  state_.address = static_cast<std::uint32_t>(address);
  if (passing_ == state_.address) {
    passing_.reset();
    return false;
  }
  const auto statement = first_beyond(module_.statements, state_.address) - 1;
  const auto place = module_.place_of(*statement);
  const bool begins_line =
      statement == module_.statements.begin() || module_.place_of(*(statement - 1)) != place;
  is_trapped_ = tracer_->stops_at({place, state_.return_addresses.size(), begins_line});
  if (is_trapped_) passing_ = state_.address;
  return is_trapped_;
}

void Machine::start_at(std::uint32_t address) {
  state_.return_addresses.clear();
  state_.address = address;
  passing_.reset();
}

bool Machine::push_return(std::ptrdiff_t address) {
  if (state_.return_addresses.size() == most_calls_) return false;
  state_.return_addresses.push_back(static_cast<std::uint32_t>(address));
  return true;
}

std::uint32_t Machine::pop_return() {
  const auto address = state_.return_addresses.back();
  state_.return_addresses.pop_back();
  return address;
}

// Each handler ends with its own jump to the next one (a GNU extension), which the processor
// predicts far better than the single jump of a switch.
//
// The budget is kept as `horizon`, the position at which it would run out if no jump came. A jump
// moves it as far as it moves `at`. Straight-line code therefore pays nothing for the budget.
//
// NOLINTBEGIN(bugprone-macro-parentheses, readability-function-size): labels and whole statements
// clang-format off
#define INT(operand)       slots[at->operand].integer
#define F32(operand)       slots[at->operand].f32
#define F64(operand)       slots[at->operand].f64
#define INDEXED(registers) registers[INT(b) + at->c]
#define DISPATCH()         goto* handlers[at->handler]
#define STOP(next, why)    { at = next; reason = why; goto stopped; }
#define SKIP(distance)     { const std::int64_t skipped = distance;                         \
                             at += 1 + skipped;                                             \
                             horizon += skipped * width;                                    \
                             if (position_of(at) >= horizon) [[unlikely]] goto spent;       \
                             DISPATCH(); }
#define JUMP_IF(condition) if (condition) SKIP(at->c)
#define DECIMAL(quick, right) if (!quick(INT(a), INT(b), right)) [[unlikely]] { second = right; goto by_rules; }
#define JUMP_IF_DIGITS(compare) if (!alike(INT(a), INT(b))) [[unlikely]] goto jump_by_rules; \
                           JUMP_IF(decimal_digits(INT(a)) compare decimal_digits(INT(b)))
#define NEEDS_CONDITION    if (INT(a) == invalid_n64) [[unlikely]] goto bad_condition;
#define NEEDS_DIVISOR      if (INT(c) == 0) goto by_zero;

// What each opcode does. Unless it jumps or stops, the next instruction follows.
#define DO_move_int        INT(a) = INT(b);
#define DO_move_f32        F32(a) = F32(b);
#define DO_move_text       state_.texts[at->a] = state_.texts[at->b];

#define DO_add_i32         INT(a) = wrap_i32(INT(b) + INT(c));
#define DO_sub_i32         INT(a) = wrap_i32(INT(b) - INT(c));
#define DO_mul_i32         INT(a) = wrap_i32(INT(b) * INT(c));
#define DO_div_i32         NEEDS_DIVISOR INT(a) = divide_i32(INT(b), INT(c));
#define DO_mod_i32         NEEDS_DIVISOR INT(a) = remainder_i32(INT(b), INT(c));
#define DO_bit_and         INT(a) = INT(b) & INT(c);
#define DO_bit_or          INT(a) = INT(b) | INT(c);
#define DO_bit_xor         INT(a) = INT(b) ^ INT(c);

#define DO_add_u32         INT(a) = saturate_u32(INT(b) + INT(c));
#define DO_sub_u32         INT(a) = saturate_u32(INT(b) - INT(c));
#define DO_mul_u32         INT(a) = multiply_u32(INT(b), INT(c));
#define DO_div_u32         INT(a) = divide_u32(INT(b), INT(c));
#define DO_mod_u32         INT(a) = remainder_u32(INT(b), INT(c));

#define DO_add_s32         INT(a) = saturate_s32(INT(b) + INT(c));
#define DO_sub_s32         INT(a) = saturate_s32(INT(b) - INT(c));
#define DO_mul_s32         INT(a) = saturate_s32(INT(b) * INT(c));
#define DO_div_s32         INT(a) = divide_s32(INT(b), INT(c));
#define DO_mod_s32         INT(a) = remainder_s32(INT(b), INT(c));

#define DO_add_r32         F32(a) = saturate_r32(F32(b) + F32(c));
#define DO_sub_r32         F32(a) = saturate_r32(F32(b) - F32(c));
#define DO_mul_r32         F32(a) = saturate_r32(F32(b) * F32(c));
#define DO_div_r32         F32(a) = divide_r32(F32(b), F32(c));

#define DO_add_f32         F32(a) = F32(b) + F32(c);
#define DO_sub_f32         F32(a) = F32(b) - F32(c);
#define DO_mul_f32         F32(a) = F32(b) * F32(c);
#define DO_div_f32         F32(a) = divide_f32(F32(b), F32(c));
#define DO_mod_f32         F32(a) = std::fmod(F32(b), F32(c));
#define DO_neg_f32         F32(a) = -F32(b);
#define DO_int_to_f32      F32(a) = static_cast<float>(INT(b));
#define DO_f32_to_u32      INT(a) = truncate_to_u32(F32(b));

#define DO_add_dec         DECIMAL(add_decimals, INT(c))
#define DO_sub_dec         DECIMAL(subtract_decimals, INT(c))
#define DO_mul_dec         DECIMAL(multiply_decimals, INT(c))
#define DO_div_dec         DECIMAL(divide_decimals, INT(c))
#define DO_mod_dec         DECIMAL(remainder_of_decimals, INT(c))
#define DO_and_dec         DECIMAL(mask_decimals, INT(c))
#define DO_retag_dec       DECIMAL(retag_decimal, at->c)
#define DO_index_dec       DECIMAL(decimal_as_index, at->c)
#define DO_jump_eq_dec     JUMP_IF_DIGITS(==)
#define DO_jump_ne_dec     JUMP_IF_DIGITS(!=)
#define DO_jump_lt_dec     JUMP_IF_DIGITS(<)
#define DO_jump_le_dec     JUMP_IF_DIGITS(<=)
#define DO_jump_if_dec     JUMP_IF(decimal_digits(INT(a)) != 0)

#define DO_add_n64         INT(a) = add_n64(INT(b), INT(c));
#define DO_sub_n64         INT(a) = subtract_n64(INT(b), INT(c));
#define DO_mul_n64         INT(a) = multiply_n64(INT(b), INT(c));
#define DO_div_n64         INT(a) = divide_n64(INT(b), INT(c));
#define DO_mod_n64         INT(a) = remainder_n64(INT(b), INT(c));
#define DO_and_n64         INT(a) = if_valid(INT(b), INT(c), INT(b) & INT(c));
#define DO_or_n64          INT(a) = if_valid(INT(b), INT(c), INT(b) | INT(c));
#define DO_eq_n64          INT(a) = if_valid(INT(b), INT(c), INT(b) == INT(c));
#define DO_lt_n64          INT(a) = if_valid(INT(b), INT(c), INT(b) < INT(c));
#define DO_le_n64          INT(a) = if_valid(INT(b), INT(c), INT(b) <= INT(c));
#define DO_add_f64         F64(a) = F64(b) + F64(c);
#define DO_sub_f64         F64(a) = F64(b) - F64(c);
#define DO_mul_f64         F64(a) = F64(b) * F64(c);
#define DO_div_f64         F64(a) = divide_f64(F64(b), F64(c));
#define DO_eq_f64          INT(a) = if_valid(F64(b), F64(c), F64(b) == F64(c));
#define DO_lt_f64          INT(a) = if_valid(F64(b), F64(c), F64(b) < F64(c));
#define DO_le_f64          INT(a) = if_valid(F64(b), F64(c), F64(b) <= F64(c));
#define DO_move_f64        F64(a) = F64(b);
#define DO_n64_to_f64      F64(a) = widen_n64(INT(b));
#define DO_jump_if_n64     NEEDS_CONDITION JUMP_IF(INT(a) != 0)
#define DO_jump_unless_n64 NEEDS_CONDITION JUMP_IF(INT(a) == 0)
#define DO_next_n64        INT(a) = add_n64(INT(a), 1); \
                           if (!both_valid(INT(a), INT(b))) goto bad_condition; \
                           JUMP_IF(INT(a) <= INT(b))

#define DO_load_int        INT(a) = INDEXED(slots).integer;
#define DO_load_f32        F32(a) = INDEXED(slots).f32;
#define DO_load_text       state_.texts[at->a] = INDEXED(state_.texts);
#define DO_store_int       INDEXED(slots).integer = INT(a);
#define DO_store_f32       INDEXED(slots).f32 = F32(a);
#define DO_store_text      INDEXED(state_.texts) = state_.texts[at->a];
#define DO_check_index     if (static_cast<std::uint64_t>(INT(a) - 1) >= at->b) goto bad_index;

#define DO_jump            SKIP(at->c)
#define DO_jump_eq_int     JUMP_IF(INT(a) == INT(b))
#define DO_jump_ne_int     JUMP_IF(INT(a) != INT(b))
#define DO_jump_lt_int     JUMP_IF(INT(a) < INT(b))
#define DO_jump_le_int     JUMP_IF(INT(a) <= INT(b))
#define DO_jump_eq_f32     JUMP_IF(F32(a) == F32(b))
#define DO_jump_ne_f32     JUMP_IF(F32(a) != F32(b))
#define DO_jump_lt_f32     JUMP_IF(F32(a) < F32(b))
#define DO_jump_le_f32     JUMP_IF(F32(a) <= F32(b))
#define DO_jump_not_lt_f32 JUMP_IF(!(F32(a) < F32(b)))
#define DO_jump_not_le_f32 JUMP_IF(!(F32(a) <= F32(b)))
#define DO_jump_table      SKIP(table_distance(at, INT(a)))
#define DO_loop_up         if (INT(a) < INT(b)) { ++INT(a); SKIP(at->c) }
#define DO_loop_down       if (INT(a) > INT(b)) { --INT(a); SKIP(at->c) }

#define DO_statement       if (--statements < 0) [[unlikely]] goto no_statement;
#define DO_call            if (!push_return(at + 1 - code)) STOP(at + 1, Stop::calls_too_deep) \
                           SKIP(at->c)
#define DO_ret             if (state_.return_addresses.empty()) STOP(at + 1, Stop::halted) \
                           SKIP(code + pop_return() - (at + 1))
#define DO_native          goto run_native;
#define DO_halt            STOP(at + 1, Stop::halted)

// In the order of handlers.h. One with a `statement` before it runs into the one without.
#define HANDLER(label, work)           counting_##label: DO_statement ++at; \
                                       label: work ++at; DISPATCH();
#define ADDRESS(label, work)           &&label,
#define COUNTING_ADDRESS(label, work)  &&counting_##label,

#define SINGLE(name, operands, USE)    USE(name, DO_##name)
#define PAIR(first, second, USE)       USE(first##_then_##second, DO_##first ++at; DO_##second)
#define COUNTED(first, second, USE)    USE(first##_and_next_##second, \
                                           DO_##first ++at; DO_statement ++at; DO_##second)
#define ALL_HANDLERS(USE)              POLYGATE_OPCODES(SINGLE, USE) POLYGATE_PAIRS(PAIR, USE) \
                                       POLYGATE_COUNTED_PAIRS(COUNTED, USE)
// clang-format on

Stop Machine::run(std::int64_t& budget) {
  static const std::array<const void*, trap_handler + 1> addresses = {
      ALL_HANDLERS(ADDRESS) ALL_HANDLERS(COUNTING_ADDRESS) && trap};

  // Plain pointers spare the library's bounds checks; the Builder made every index.
  const void* const* const handlers = addresses.data();
  const Native* const* const natives = module_.natives.data();
  const Instruction* const code = code_;
  Slot* const slots = state_.slots.data();

  const Instruction* at = code + state_.address;
  const std::int64_t granted = std::min(budget, largest_grant);
  std::int64_t horizon = position_of(at) + granted * width;
  std::int64_t statements = state_.statements_left;
  Stop reason = Stop::halted;
  Step step = Step::next;
  std::int64_t second = 0;
  std::int64_t taken = 0;
  is_trapped_ = false;

  DISPATCH();
  ALL_HANDLERS(HANDLER)

trap:
  // A statement that may not begin yet is asked about when it may.
  if ((at->op == Op::statement && statements <= 0) || !traps_at(at - code))
    goto* handlers[static_cast<std::size_t>(at->op)];
  horizon = position_of(at);
spent:
  STOP(at, Stop::out_of_budget)

by_zero:
  INT(a) = 0;
  STOP(at + 1, Stop::division_by_zero)

by_rules:
  if (!module_.decimal_rules(runtime_, at->op, INT(a), INT(b), second)) STOP(at + 1, Stop::failed)
  ++at;
  DISPATCH();

jump_by_rules:
  if (!module_.decimal_rules(runtime_, at->op, taken, INT(a), INT(b))) STOP(at + 1, Stop::failed)
  SKIP(taken != 0 ? at->c : 0)

bad_index:
  STOP(at + 1, Stop::out_of_range)

bad_condition:
  STOP(at + 1, Stop::invalid_condition)

no_statement:
  statements = 0;
  STOP(at, Stop::out_of_statements)

run_native:
  // Kept current so that the operation can ask for its line.
  state_.address = static_cast<std::uint32_t>(at + 1 - code);
  horizon -= (native_cost - 1) * width;
  step = perform(*natives[at->a], {state_, module_.native_operands.data() + at->b, runtime_});
  if (step == Step::next) SKIP(0)
  STOP(step == Step::repeat ? at : at + 1, step == Step::fail ? Stop::failed : Stop::suspended)

stopped:
  state_.statements_left = statements;
  budget -= granted - (horizon - position_of(at)) / width;
  // The code ends with a halt, which a machine that runs on meets again.
  state_.address = std::min<std::uint32_t>(at - code, module_.code.size() - 1);
  return reason;
}
// NOLINTEND(bugprone-macro-parentheses, readability-function-size)

}  // namespace polygate::core
