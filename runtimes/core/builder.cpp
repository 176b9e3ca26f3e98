#include "builder.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <stdexcept>

#include "handlers.h"
#include "packing.h"
#include "polygate/text.h"

namespace polygate::core {
namespace {

constexpr std::uint32_t unbound = UINT32_MAX;
// A statement is known by its first line, up to the next statement or to this length.
constexpr std::size_t longest_known_text = 256;

std::uint32_t digest_without_blanks(std::string_view text, std::uint32_t hash) {
  for (const char& byte : text) {
    if (byte != ' ' && byte != '\t') hash = digest({&byte, 1}, hash);
  }
  return hash;
}

void check_operands(std::string_view name, std::string_view expected,
                    std::span<const Operand> operands, bool has_target) {
  std::string given;
  for (const auto& operand : operands) given += operand.kind;
  if (has_target) given += 'L';
  std::string wanted(expected);
  std::erase(wanted, '-');
  if (given != wanted)
    throw std::logic_error(fmt::format("{} takes '{}', not '{}'", name, wanted, given));
}

Instruction encode(Op op, std::initializer_list<Operand> operands) {
  std::array<std::uint32_t, 3> values{};
  std::transform(operands.begin(), operands.end(), values.begin(),
                 [](const Operand& operand) { return operand.value; });
  return {op, 0, values[0], values[1], static_cast<std::int32_t>(values[2])};
}

// A jump to a forward jump goes straight to where that one leads. Working from the end sees to
// chains.
void shorten_jumps(std::vector<Instruction>& code) {
  for (auto jump = code.rbegin(); jump != code.rend(); ++jump) {
    if (info_of(jump->op).operands[2] != 'L' || jump->c < 0) continue;
    const Instruction& landing = *(jump.base() + jump->c);
    if (landing.op == Op::jump && landing.c >= 0) jump->c += 1 + landing.c;
  }
}

}  // namespace

Register Builder::allocate(RegisterType type) {
  if (type == RegisterType::text) {
    module_.texts.emplace_back();
    return {type, static_cast<std::uint32_t>(module_.texts.size() - 1)};
  }
  // All bits zero is zero in every type.
  module_.slots.push_back({.integer = 0});
  return {type, static_cast<std::uint32_t>(module_.slots.size() - 1)};
}

Register Builder::variable(RegisterType type, std::string name) {
  const auto where = allocate(type);
  if (!name.empty()) module_.names.push_back({where, std::move(name)});
  return where;
}

Register Builder::array(RegisterType type, std::size_t count, std::string name,
                        std::size_t text_bytes) {
  const bool of_texts = type == RegisterType::text;
  count = std::min(count, memory_limit_);
  check_memory(std::uint64_t{count} * (of_texts ? sizeof(std::string) + text_bytes : sizeof(Slot)));
  const auto first = variable(type, std::move(name));
  of_texts ? module_.texts.resize(first.index + count) : module_.slots.resize(first.index + count);
  text_bytes_ += count * text_bytes;
  return first;
}

void Builder::initialize(Register variable, Slot value) { module_.slots[variable.index] = value; }

Register Builder::temporary(RegisterType type) {
  auto& pool = temporaries_[type];
  if (pool.in_use == pool.made.size()) {
    pool.made.push_back(variable(type, fmt::format("${}{}", static_cast<char>(type), pool.in_use)));
  }
  return pool.made[pool.in_use++];
}

Register Builder::integer(std::int64_t value) {
  const auto [entry, is_new] = integers_.try_emplace(value);
  if (is_new) initialize(entry->second = allocate(RegisterType::integer), {.integer = value});
  return entry->second;
}

Register Builder::f32(float value) {
  const auto [entry, is_new] = floats_.try_emplace(std::bit_cast<std::uint32_t>(value));
  if (is_new) initialize(entry->second = allocate(RegisterType::f32), {.f32 = value});
  return entry->second;
}

Register Builder::text(const std::string& value) {
  const auto [entry, is_new] = texts_.try_emplace(value);
  if (is_new) {
    entry->second = allocate(RegisterType::text);
    module_.texts.back() = value;
    text_bytes_ += value.size();
  }
  return entry->second;
}

void Builder::begin_statement(Offset offset) {
  check_memory();
  statement_ = offset;
  for (auto& [type, pool] : temporaries_) pool.in_use = 0;
  auto& statements = module_.statements;
  if (!statements.empty() && statements.back().address == address()) statements.pop_back();
  const auto& file = reporter_.file(offset);
  const auto [entry, is_new] = files_.try_emplace(file.start, module_.files.size());
  if (is_new) module_.files.push_back(std::filesystem::path(file.name).filename().string());
  const auto rest = file.text.substr(offset - file.start, longest_known_text);
  const auto text = rest.substr(0, rest.find('\n'));
  if (auto& [start, known, context] = last_statement_;
      !statements.empty() && offset > start && offset < start + known.size() &&
      statements.back().text == digest_without_blanks(known, context))
    statements.back().text = digest_without_blanks(known.substr(0, offset - start), context);
  last_statement_ = {offset, text, contexts_.back()};
  statements.push_back({address(), reporter_.line(offset), entry->second,
                        digest_without_blanks(text, contexts_.back()),
                        digest(text.substr(0, text.find_first_of(" \t(=:")), contexts_.back())});
}

void Builder::begin_section(std::string name, std::string title, bool can_begin_anew) {
  module_.sections.push_back(
      {address(), std::move(name), std::move(title), can_begin_anew, contexts_.back()});
}

void Builder::begin_context(std::string_view heading) { contexts_.push_back(digest(heading)); }

// Loops with the same heading are told apart by their order.
void Builder::begin_loop() {
  const auto heading = statement_digest();
  contexts_.push_back(mixed(heading, ++loops_[heading]));
}

std::string Builder::loop_name() const { return fmt::format("@loop {}", contexts_.back()); }

// The code once; the registers twice, since the module holds the values that a machine starts with.
void Builder::check_memory(std::uint64_t more_register_bytes) {
  const auto bytes = [](const auto& items) { return items.size() * sizeof(items.front()); };
  const auto code = bytes(module_.code) + bytes(module_.native_operands) +
                    bytes(module_.statements) + bytes(module_.names);
  const auto registers =
      bytes(module_.slots) + bytes(module_.texts) + text_bytes_ + more_register_bytes;
  if (code + 2 * registers > memory_limit_) {
    reporter_.give_up(statement_, fmt::format("the program passes the memory limit of {}",
                                              format_size(memory_limit_)));
  }
}

Label Builder::label() {
  label_addresses_.push_back(unbound);
  return static_cast<Label>(label_addresses_.size() - 1);
}

void Builder::bind(Label label) { label_addresses_[static_cast<std::size_t>(label)] = address(); }

void Builder::emit(Op op, std::initializer_list<Operand> operands) {
  check_operands(info_of(op).name, info_of(op).operands, operands, false);
  module_.code.push_back(encode(op, operands));
}

void Builder::emit(Op op, std::initializer_list<Operand> operands, Label target) {
  check_operands(info_of(op).name, info_of(op).operands, operands, true);
  jumps_.emplace_back(address(), target);
  module_.code.push_back(encode(op, operands));
}

void Builder::jump_table(Register selector, std::span<const Label> targets) {
  emit(Op::jump_table, {selector, Operand::immediate(targets.size())});
  for (const auto target : targets) jump(target);
}

void Builder::move(Register to, Register from) {
  if (to == from) return;
  if (to.type == RegisterType::text) return emit(Op::move_text, {to, from});
  if (to.type == RegisterType::f64) return emit(Op::move_f64, {to, from});
  emit(to.type == RegisterType::f32 ? Op::move_f32 : Op::move_int, {to, from});
}

void Builder::native(const Native& operation, std::span<const Operand> operands) {
  check_operands(operation.name, operation.operands, operands, false);
  auto& natives = module_.natives;
  const std::size_t index = std::find(natives.begin(), natives.end(), &operation) - natives.begin();
  if (index == natives.size()) natives.push_back(&operation);
  emit(Op::native, {Operand::immediate(index), Operand::immediate(module_.native_operands.size())});
  for (const auto& operand : operands) module_.native_operands.push_back(operand.value);
}

Module Builder::finish() {
  emit(Op::halt);
  check_memory();
  for (const auto& [from, label] : jumps_) {
    const auto target = label_addresses_[static_cast<std::size_t>(label)];
    if (target == unbound) throw std::logic_error("a jump has no target");
    module_.code[from].c = static_cast<std::int32_t>(target - (from + 1));
  }
  shorten_jumps(module_.code);
  choose_handlers(module_.code);
  // A site may keep a thousand modules.
  module_.code.shrink_to_fit();
  module_.slots.shrink_to_fit();
  module_.statements.shrink_to_fit();
  module_.kept.shrink_to_fit();
  module_.names.shrink_to_fit();
  return std::move(module_);
}

}  // namespace polygate::core
