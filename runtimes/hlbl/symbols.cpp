#include "symbols.h"

#include <fmt/core.h>

#include "lexer.h"
#include "polygate/text.h"

namespace polygate::hlbl {
namespace {

using core::RegisterType;

constexpr std::size_t significant_characters = 16;

// These are keywords, so only their upper-case spelling is taken.
bool is_built_in(std::string_view name) {
  static constexpr auto names =
      std::to_array<std::string_view>({"OP_ERR", "STMNO", "SUBRNO", "SBXNO", "STEPNO",
                                       "BLOCK_STMNO", "SUBR_LEVEL", "BLOCK_NAME", "COMPOUND_NAME"});
  return std::find(names.begin(), names.end(), name) != names.end();
}

std::string taken_message(std::string_view name) {
  return fmt::format("{} is declared already{}", in_quotes(name),
                     name.size() >= significant_characters
                         ? "; only the first 16 characters of a name count"
                         : "");
}

}  // namespace

RegisterType register_type(Type type) {
  if (type == Type::real) return RegisterType::f32;
  return type == Type::text ? RegisterType::text : RegisterType::integer;
}

std::string key_of(std::string_view name) {
  return lower_case(name.substr(0, significant_characters));
}

Symbols::Symbols(Image& its_image, core::Builder& its_builder, core::Reporter& its_reporter)
    : image(its_image), builder(its_builder), reporter(its_reporter) {
  allocate_parameters();
}

// The values, then the statuses, so that BIT_PATTERN can take a row of either as an array.
// Image::disassemble() names them.
void Symbols::allocate_parameters() {
  const auto table = all_parameters();
  image.parameters.resize(table.size());
  for (std::size_t index = 0; index < table.size(); ++index) {
    const auto& one = table[index];
    if (!one.belongs_to(image.type)) continue;
    const auto value = builder.array(register_type(one.type), one.count, "");
    if (one.initial != 0) builder.initialize(value, {.integer = one.initial});
    image.parameters[index] = {one.type, value};
  }
  for (std::size_t index = 0; index < table.size(); ++index) {
    const auto& one = table[index];
    if (one.belongs_to(image.type) && one.is_user()) {
      image.parameters[index].status = builder.array(RegisterType::integer, one.count, "");
    }
  }
  parameter_slots_ = builder.integer(0).index;
}

Term Symbols::constant(Number number) {
  return {number.type,
          number.type == Type::real ? builder.f32(number.real) : builder.integer(number.integer),
          number};
}

Term Symbols::constant(std::string_view text) {
  return {.type = Type::text,
          .where = builder.text(std::string(text)),
          .literal = text,
          .length = static_cast<std::uint32_t>(count_characters(text))};
}

void Symbols::declare(Scope& scope, Name name, const Symbol& symbol) {
  if (is_built_in(name.text)) {
    reporter.error(name.offset, in_quotes(name.text) + " is reserved");
  } else if (!scope.names.emplace(key_of(name.text), symbol).second) {
    reporter.error(name.offset, taken_message(name.text));
  }
}

void Symbols::declare_constant(Name name, Term value) { declare(main, name, {nullptr, value}); }

void Symbols::declare_label(Name name, ParameterId id) {
  declare(main, name, {&parameter(id)});
  labels_.push_back({name.text, id, name.offset});
}

Variable& Symbols::declare_variable(Scope& scope, Variable variable) {
  auto& kept = variables_.emplace_back(std::move(variable));
  declare(scope, kept.name, {&kept});
  scope.variables.push_back(&kept);
  return kept;
}

Scope& Symbols::declare_subroutine(const Routine& routine) {
  auto& scope = subroutines.emplace_back(
      Scope{&routine, static_cast<int>(subroutines.size()) + 1, builder.label()});
  if (!subroutine_names_.emplace(key_of(routine.name.text), &scope).second) {
    reporter.error(routine.name.offset, "the subroutine " + taken_message(routine.name.text));
  }
  image.subroutine_names.emplace_back(routine.name.text);
  return scope;
}

void Symbols::allocate(Scope& scope, Variable& variable) {
  builder.begin_statement(variable.name.offset);
  const std::string name(variable.name.text);
  const auto count = variable.by_reference ? 1 : variable.count;
  const auto take = [&](RegisterType type, std::string shown) {
    const auto first = builder.array(type, count, std::move(shown),
                                     type == RegisterType::text ? variable.length : 0);
    scope.registers.push_back({first, count});
    return first;
  };
  variable.value =
      take(variable.by_reference ? RegisterType::integer : register_type(variable.type), name);
  if (variable.can_be_bad) variable.status = take(RegisterType::integer, name + ".BAD");
  if (variable.type != Type::text) return;
  variable.capacity = variable.by_reference ? take(RegisterType::integer, name + ".length")
                                            : builder.integer(variable.length);
}

std::optional<Symbol> Symbols::find(std::string_view name) {
  if (!is_built_in(name)) {
    const auto key = key_of(name);
    for (const auto* scope : {present, &main}) {
      if (const auto found = scope->names.find(key); found != scope->names.end())
        return found->second;
    }
  }
  if (name == "BLOCK_NAME") return Symbol{nullptr, constant(image.name.block)};
  if (name == "COMPOUND_NAME") return Symbol{nullptr, constant(image.name.compound)};
  if (const auto id = find_parameter(upper_case(name), image.type)) return Symbol{&parameter(*id)};
  return std::nullopt;
}

std::optional<Symbol> Symbols::require(std::string_view name, Offset offset) {
  if (auto symbol = find(name)) return symbol;
  auto hint = keyword_hint(name);
  const bool is_others = find_parameter(upper_case(name), BlockType::independent).has_value();
  if (hint.empty() && is_others) hint = "; this type of block has no such parameter";
  if (hint.empty()) {
    std::vector<std::string_view> names;
    for (const auto* scope : {present, &main}) {
      for (const auto* variable : scope->variables) names.push_back(variable->name.text);
    }
    for (const auto& label : labels_) names.push_back(label.name);
    hint = suggestion(name, names);
  }
  reporter.error(offset, fmt::format("{} is not declared{}", in_quotes(name), hint));
  return std::nullopt;
}

Variable* Symbols::find_variable(std::string_view name) {
  return find(name).value_or(Symbol()).variable;
}

Scope* Symbols::find_subroutine(std::string_view name) {
  const auto found = subroutine_names_.find(key_of(name));
  return found == subroutine_names_.end() ? nullptr : found->second;
}

std::optional<ParameterId> Symbols::find_parameter_or_label(std::string_view name) const {
  if (const auto id = find_parameter(name, image.type)) return id;
  const auto found = main.names.find(key_of(name));
  if (found == main.names.end() || found->second.variable == nullptr) return std::nullopt;
  return found->second.variable->parameter;
}

Variable& Symbols::parameter(ParameterId id) {
  const auto [entry, is_new] = parameters_.try_emplace(id);
  if (!is_new) return entry->second;
  const Parameter& one = parameter_of(id);
  const Storage& storage = image.storage(id);
  auto& variable = entry->second = {.name = {one.name},
                                    .type = one.type,
                                    .count = one.count,
                                    .parameter = id,
                                    .can_be_bad = one.is_user(),
                                    .guarded = image.is_connected(id),
                                    .value = storage.value,
                                    .status = storage.status.value_or(Register())};
  if (one.count > 1) variable.dimensions = {one.count};
  if (one.type == Type::text) variable.capacity = builder.integer(longest_text);
  return variable;
}

}  // namespace polygate::hlbl
