// The part of expressions.h for registers, attributes, objects and tables.

#include <fmt/core.h>

#include "dos_paths.h"
#include "expressions.h"
#include "natives.h"
#include "polygate/text.h"

namespace polygate::spl {
namespace {

using core::Op;
using core::Operand;
using Kind = Expression::Kind;

constexpr std::size_t routine_register_count = 8;

}  // namespace

void Expressions::set_in_routine(bool in_routine) {
  builder_.use_new_temporaries();
  routine_registers_.clear();
  for (std::size_t index = 0;
       in_routine && image_.profile->target == Target::gx && index < routine_register_count;
       ++index) {
    const auto name = fmt::format("{:c}'", static_cast<char>('A' + index));
    routine_registers_.push_back(builder_.variable(core::RegisterType::integer, name));
    builder_.keep({"%" + name, "", "a register", routine_registers_.back()});
  }
}

Register Expressions::register_of(std::size_t index, Offset offset) {
  if (routine_registers_.empty()) return image_.registers[index];
  if (index < routine_registers_.size()) return routine_registers_[index];
  checker_.reporter.warning(
      offset,
      "the once-a-second routine has only the registers A to H, so this fails when it is reached");
  builder_.native(natives::fail, {Operand::immediate(static_cast<std::size_t>(Code::no_register)),
                                  builder_.text("")});
  return result();
}

bool Expressions::is_own(const Expression& expression) const {
  if (expression.kind != Kind::object)
    return expression.kind == Kind::register_name || expression.kind == Kind::own_property;
  return expression.object.object.empty() || checker_.own_attribute(expression.object);
}

const Image::Attribute* Expressions::attribute(const std::string& name, Offset offset) {
  const auto member = image_.find_member(name);
  if (!member || member->kind != Member::Kind::attribute) {
    std::vector<std::string_view> names;
    names.reserve(image_.attributes.size());
    for (const auto& one : image_.attributes) names.emplace_back(one.name.text);
    const auto other_case = std::find_if(
        names.begin(), names.end(), [&](auto one) { return upper_case(one) == upper_case(name); });
    mistake(offset,
            fmt::format("the attribute {} is not declared{}{}", in_quotes(name),
                        unit_->index == 0 ? "" : " by the calling program",
                        other_case == names.end() ? "" : "; attributes' names are case sensitive"));
    return nullptr;
  }
  const auto& found = image_.attributes[member->index];
  if (unit_->index == 0 && found.name.offset > offset)
    mistake(offset,
            fmt::format("the attribute {} must be declared before it is used", in_quotes(name)));
  return &found;
}

std::optional<Member> Expressions::own_member(const Expression& expression) {
  if (expression.kind == Kind::register_name)
    return Member{Member::Kind::register_value,
                  static_cast<std::uint32_t>(expression.text.front() - 'A')};
  const auto member_for = [&](const Image::Attribute& one) {
    return Member{Member::Kind::attribute,
                  static_cast<std::uint32_t>(&one - image_.attributes.data())};
  };
  if (expression.kind == Kind::own_property) {
    for (const auto& one : image_.attributes) {
      if (one.property == expression.number.digits()) return member_for(one);
    }
    mistake(expression.offset, "no PROP declares this property");
    return std::nullopt;
  }
  const auto& object = expression.object;
  const auto name = checker_.own_attribute(object).value_or(object.attribute);
  if (name.front() != '%' && name.front() != '$') {
    const auto* const found = attribute(name, expression.offset);
    return found ? std::optional(member_for(*found)) : std::nullopt;
  }
  if (const auto member = image_.find_member(name)) return *member;
  mistake(expression.offset, in_quotes(name) + " is neither a register nor a control attribute");
  return std::nullopt;
}

Register Expressions::read_own(const Expression& expression, Into into) {
  const auto member = own_member(expression);
  if (!member) return result();
  if (member->kind == Member::Kind::register_value)
    return register_of(member->index, expression.offset);
  if (member->kind == Member::Kind::attribute) return image_.attributes[member->index].where;
  const auto read = result(into);
  builder_.native(natives::read_control, {read, Operand::immediate(member->index)});
  return read;
}

void Expressions::assign_own(const Expression& destination, const Expression& source) {
  const auto member = own_member(destination);
  if (!member) return void(value(source));
  if (member->kind == Member::Kind::register_value) {
    const auto where = register_of(member->index, destination.offset);
    return builder_.move(where, value(source, where));
  }
  if (member->kind == Member::Kind::control)
    return builder_.native(natives::write_control,
                           {Operand::immediate(member->index), value(source)});
  const auto& attribute = image_.attributes[member->index];
  const auto type = attribute.initial.type();
  if (type == Type::text || type == Type::null)
    mistake(destination.offset, "a text or NULL property cannot be assigned");
  builder_.emit(Op::retag_dec, {attribute.where, value(source),
                                Operand::immediate(static_cast<std::size_t>(type))});
}

Register Expressions::handle(const Expression& expression, bool is_written) {
  if (expression.kind == Kind::virtual_attribute) return virtual_handle(expression, is_written);
  if (expression.kind == Kind::object)
    return builder_.integer(static_cast<std::int64_t>(
        checker_.object(expression.object, is_written, expression.offset)));

  const auto& index = expression.operands.front();
  const auto position = static_cast<std::size_t>(
      index.kind == Kind::number ? whole_part(index.number).value_or(-1) : 0);
  if (position >= image_.references.size()) {
    checker_.reporter.warning(
        expression.offset, fmt::format("DREF or a PRB gives {}, so this fails when it is reached",
                                       count_of(image_.references.size(), "reference")));
  } else if (index.kind == Kind::number &&
             image_.objects[image_.references[position]].object.empty()) {
    checker_.reporter.warning(expression.offset,
                              fmt::format("attributes count among the references, so this is {}",
                                          image_.profile->reference_names[position]));
  }
  const auto number = value(index);
  const auto found = result();
  builder_.native(natives::find_reference, {found, number});
  return found;
}

Register Expressions::virtual_handle(const Expression& expression, bool is_written) {
  const auto& operands = expression.operands;
  if (std::all_of(operands.begin(), operands.end(),
                  [](const Expression& one) { return one.kind == Kind::number; })) {
    std::array<std::int64_t, 5> parts{};
    for (std::size_t at = 0; at < parts.size(); ++at)
      parts[at] = whole_part(operands[at].number).value_or(-1);
    const auto name = virtual_attribute(parts, expression.text);
    if (!name)
      return mistake(expression.offset,
                     "UNS takes a port to 7, a unit to 65534, a type and a card to 255, and a "
                     "channel to 0FFFFH");
    return builder_.integer(
        static_cast<std::int64_t>(checker_.object(*name, is_written, expression.offset)));
  }
  checker_.accept_bindings("UNS.", expression.offset);
  const auto parts = list(operands);
  const auto found = result();
  builder_.native(natives::find_virtual, {found, parts, builder_.text(expression.text)});
  return found;
}

std::optional<std::pair<Table, Register>> Expressions::entry(const Expression& expression) {
  const auto number = value(expression.operands.front());
  const auto table = unit_->tables.find(upper_case(expression.text));
  if (table == unit_->tables.end()) {
    mistake(expression.offset, "this file has no TABLE " + in_quotes(expression.text));
    return std::nullopt;
  }
  const auto index = result();
  builder_.emit(Op::index_dec, {index, number, Operand::immediate(table->second.size)});
  return std::pair(table->second, index);
}

Register Expressions::table_path(const Expression& expression) {
  const auto path = data_path(expression.text, "TABLES", ".TBL");
  if (!path) mistake(expression.offset, path.error().detail);
  return builder_.text(path.value_or(""));
}

}  // namespace polygate::spl
