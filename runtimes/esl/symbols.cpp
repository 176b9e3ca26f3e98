#include "symbols.h"

#include <fmt/core.h>

#include "constants.h"
#include "memory.h"
#include "nullable.h"
#include "polygate/text.h"

namespace polygate::esl {

Operand Symbols::add_cell(Cell cell, bool may_have_slot, const std::string& register_name) {
  if (code.cells.size() * (sizeof(Cell) + sizeof(Content)) > request_.memory_limit)
    reporter.give_up(
        action_, "the program passes the memory limit of " + format_size(request_.memory_limit));
  if (may_have_slot && is_number(cell.type)) {
    const bool is_real = cell.type == Type::real;
    const auto slot = builder.variable(
        is_real ? core::RegisterType::f64 : core::RegisterType::integer, register_name);
    builder.initialize(slot, is_real ? core::Slot{.f64 = core::invalid_f64}
                                     : core::Slot{.integer = core::invalid_n64});
    cell.slot = slot;
  }
  const Operand operand{cell.type, static_cast<CellId>(code.cells.size()), cell.slot};
  code.cells.push_back(std::move(cell));
  return operand;
}

void Symbols::declare_procedure(const Statement& heading) {
  const auto& [name, offset] = heading.names.front();
  action_ = offset;
  const auto index = static_cast<std::uint32_t>(code.procedures.size());
  if (!procedures_.emplace(upper_case(name), index).second)
    reporter.error(offset, fmt::format("the procedure {} exists already", in_quotes(name)));
  code.procedures.push_back({name, heading.exported});
  locals_.emplace_back();
  enter(index);
  for (const auto& parameter : heading.declarations)
    code.procedures.back().parameters.push_back({declare(parameter).cell, parameter.is_in});
  for (auto& parameter : code.procedures.back().parameters) {
    if (parameter.is_in || !is_scalar(code.cells[parameter.cell].type)) continue;
    const auto flag = hidden(code.cells[parameter.cell].key + " assigned");
    parameter.assigned = flag.cell;
    locals_.back().at(upper_case(code.cells[parameter.cell].name)).assigned = flag.slot;
  }
  enter({});
}

std::optional<std::uint32_t> Symbols::procedure(const Name& name) {
  if (const auto found = procedures_.find(upper_case(name.text)); found != procedures_.end())
    return found->second;
  std::vector<std::string_view> names;
  names.reserve(code.procedures.size());
  for (const auto& one : code.procedures) names.emplace_back(one.name);
  reporter.error(name.offset, fmt::format("this script has no procedure {}{}", in_quotes(name.text),
                                          suggestion(name.text, names)));
  return std::nullopt;
}

const Structure* Symbols::structure(const Name& name) {
  const auto* const found = image.objects.structure(name.text);
  if (!found)
    reporter.error(name.offset,
                   fmt::format("the site file has no [[esl.structure]] {}{}", in_quotes(name.text),
                               suggestion(name.text, image.objects.structure_names())));
  return found;
}

Operand Symbols::declare(const Declaration& declared) {
  const auto& [name, offset] = declared.name;
  const bool is_typed = declared.type != Type::unit && !declared.structure.text.empty();
  const auto operand =
      add_cell({.type = declared.type,
                .structure = is_typed ? structure(declared.structure) : nullptr,
                .no_alias = declared.no_alias,
                .name = name,
                .key = declared.literal() ? "" : routine() + ":" + upper_case(name),
                .is_local = present_.has_value()},
               !keeps_attributes_, name);
  const Variable variable{operand, !declared.value.empty()};
  if (find_constant(name) || find_error_variable(name))
    reporter.error(offset, in_quotes(name) + " is predefined");
  if (!(present_ ? locals_[*present_] : globals_).emplace(upper_case(name), variable).second)
    reporter.error(offset, in_quotes(name) + " is declared already");
  if (const auto* const literal = declared.literal())
    code.constants.emplace_back(operand.cell, *literal);
  if (present_) {
    if (!declared.literal()) code.procedures[*present_].locals.push_back(operand.cell);
    if (const auto* const layout = code.cells[operand.cell].structure)
      code.procedures[*present_].record_bytes += Record(*layout, false).row_bytes();
  } else if (is_scalar(declared.type)) {
    image.published.push_back(operand.cell);
    image.variables.push_back({.name = name,
                               .type = static_cast<ValueType>(declared.type),
                               .writable = !variable.is_constant});
  }
  return operand;
}

std::string Symbols::routine() const {
  return present_ ? upper_case(code.procedures[*present_].name) : "";
}

Operand Symbols::hidden(std::string key) {
  const auto operand = add_cell({.type = Type::integer, .key = std::move(key), .is_local = true},
                                true, fmt::format("${}", code.cells.size()));
  if (present_) code.procedures[*present_].locals.push_back(operand.cell);
  return operand;
}

const Variable* Symbols::variable(const Expression& name) {
  const auto key = upper_case(name.name);
  const std::array scopes = {present_ ? &locals_[*present_] : &globals_, &globals_};
  for (const auto* scope : scopes) {
    if (const auto found = scope->find(key); found != scope->end()) return &found->second;
  }
  auto names = constant_names();
  for (const auto* scope : scopes) {
    for (const auto& [upper, known] : *scope)
      names.emplace_back(code.cells[known.operand.cell].name);
  }
  reporter.error(name.offset, fmt::format("{} has not been declared{}", in_quotes(name.name),
                                          suggestion(name.name, names)));
  return nullptr;
}

Operand Symbols::constant(const Datum& value) {
  Value key;
  value.get(key);
  if (const auto found = constants_.find(key); found != constants_.end()) return found->second;
  auto operand = add_cell({value.type}, true, value.type == Type::boolean ? format_value(key) : "");
  operand.known = as_number(key);
  if (operand.slot && value.valid) {
    builder.initialize(*operand.slot, value.type == Type::real
                                          ? core::Slot{.f64 = value.real}
                                          : core::Slot{.integer = value.whole});
  } else {
    code.constants.emplace_back(operand.cell, value);
  }
  return constants_[key] = operand;
}

Operand Symbols::integer(std::int64_t value) {
  Datum datum;
  datum.set_integer(value);
  return constant(datum);
}

Operand Symbols::temporary(Type type) {
  const auto held = is_number(type) ? type : Type::any;
  auto& pool = temporaries_[held];
  if (pool.in_use == pool.made.size())
    pool.made.push_back(add_cell({held}, true, fmt::format("${}", code.cells.size())));
  auto operand = pool.made[pool.in_use++];
  operand.type = type;
  return operand;
}

void Symbols::begin_action(Offset offset) {
  action_ = offset;
  builder.begin_statement(offset);
  for (auto& [type, pool] : temporaries_) pool.in_use = 0;
}

std::uint32_t Symbols::object(const Name& name) {
  const auto [entry, is_new] = objects_.try_emplace(upper_case(name.text), code.objects.size());
  if (!is_new) return entry->second;
  auto& point = image.points.emplace_back(
      PointSpec{.name = name.text, .location = reporter.location(name.offset)});
  auto& object = code.objects.emplace_back(name.text);
  for (const auto& [key, tag] : request_.bind) {
    if (!same_ignoring_case(key, name.text)) continue;
    point.name = key;
    object = tag;
  }
  image.shared_points.insert(entry->second);
  return entry->second;
}

}  // namespace polygate::esl
