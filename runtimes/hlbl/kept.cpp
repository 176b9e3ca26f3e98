#include "kept.h"

#include <fmt/core.h>

namespace polygate::hlbl {
namespace {

std::string name_of(Type type) {
  static constexpr auto names = std::to_array({"integer", "Boolean", "real", "string"});
  // A declaration with an error has no type, and compiling goes on to find more errors.
  return type == Type::invalid ? "" : names.at(static_cast<std::size_t>(type));
}

std::string type_of(const Variable& variable) {
  auto type = name_of(variable.type);
  if (variable.type == Type::text) type += fmt::format(" of {}", variable.length);
  for (std::size_t index = 0; index + 1 < variable.dimensions.size(); ++index)
    type += fmt::format("[{}]", variable.dimensions[index]);
  return variable.by_reference ? "INOUT " + type : type;
}

// `used` is by ParameterId.
std::vector<core::Module::Kept> kept_parameters(const Image& image, const std::vector<bool>& used) {
  std::vector<core::Module::Kept> kept;
  const auto table = all_parameters();
  for (std::size_t index = 0; index < table.size(); ++index) {
    const auto& one = table[index];
    if (!one.belongs_to(image.type) || one.role == Parameter::Role::fixed) continue;
    const auto id = static_cast<ParameterId>(index);
    const auto& storage = image.storage(id);
    const auto type = name_of(one.type);
    const bool is_shown =
        used[index] || one.role == Parameter::Role::setting || one.role == Parameter::Role::tally;
    // A changed option takes effect, unless that would switch the block or move an output.
    const bool is_setting = one.role == Parameter::Role::setting ||
                            one.role == Parameter::Role::input ||
                            one.role == Parameter::Role::store;
    kept.push_back(
        {one.name, is_shown ? one.name : "", type, storage.value, one.count, is_setting});
    if (storage.status) kept.push_back({one.name + ".BAD", "", type, *storage.status, one.count});
  }
  return kept;
}

// An INOUT argument's registers hold the numbers of the actual one's.
void keep_scope(Image& image, const Scope& scope, std::string_view routine) {
  for (const auto* variable : scope.variables) {
    const auto name = fmt::format("{}:{}", key_of(routine), key_of(variable->name.text));
    const auto label =
        fmt::format("{}{}{}", routine, routine.empty() ? "" : ".", variable->name.text);
    const auto type = type_of(*variable);
    const auto count = variable->by_reference ? 1 : variable->count;
    const auto refers_to = [&](core::RegisterType target) {
      return variable->by_reference ? std::optional(target) : std::nullopt;
    };
    auto& kept = image.module.kept;
    kept.push_back({name, variable->by_reference ? "" : label, type, variable->value, count, false,
                    refers_to(register_type(variable->type))});
    if (variable->can_be_bad)
      kept.push_back({name + ".BAD", "", type, variable->status, count, false,
                      refers_to(core::RegisterType::integer)});
    if (variable->by_reference && variable->type == Type::text)
      kept.push_back({name + ".length", "", type, variable->capacity});
  }
}

}  // namespace

void keep_variables(Image& image, const Symbols& symbols) {
  std::vector<bool> used(all_parameters().size());
  for (std::size_t index = 0; index < used.size(); ++index)
    used[index] = symbols.uses(static_cast<ParameterId>(index));
  image.module.standard_kept = [&image, used] { return kept_parameters(image, used); };
  keep_scope(image, symbols.main, "");
  for (const auto& scope : symbols.subroutines) {
    keep_scope(image, scope, scope.routine->name.text);
    auto& locals = image.locals.emplace_back();
    for (const auto* variable : scope.variables) {
      if (!variable->is_array())
        locals.push_back({std::string(variable->name.text), variable->type, variable->value,
                          variable->by_reference});
    }
  }
  image.module.kept.shrink_to_fit();
}

std::string heading_of(const Scope& subroutine) {
  auto heading = key_of(subroutine.routine->name.text);
  for (const auto* argument : subroutine.arguments) {
    heading += fmt::format(" {} {} {} {}", key_of(argument->name.text), type_of(*argument),
                           argument->count, argument->by_reference && argument->can_be_bad);
  }
  return heading;
}

}  // namespace polygate::hlbl
