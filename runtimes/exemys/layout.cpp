#include "layout.h"

#include <algorithm>

namespace polygate::exemys {
namespace {

std::string name_at(const Endpoint& endpoint, int index) {
  return endpoint.last_index == 0 ? endpoint.name : endpoint.name + std::to_string(index);
}

ValueType type_for(const Endpoint& endpoint, const Transfer& transfer) {
  if (!transfer.index) return ValueType::text;
  if (endpoint.coding == Coding::digital) return ValueType::boolean;
  const bool fed_by_float =
      endpoint.coding == Coding::thousandths || endpoint.coding == Coding::swapped_thousandths;
  return fed_by_float ? ValueType::real : ValueType::integer;
}

}  // namespace

LayoutBuilder::LayoutBuilder(Layout& layout, core::Builder& builder, const core::Reporter& reporter,
                             const Options& options)
    : layout_(layout), builder_(builder), reporter_(reporter) {
  for (const char letter : variable_letters.substr(0, options.variable_count())) {
    define({.name = std::string(1, letter),
            .type = holds_text(letter) ? ValueType::text : ValueType::integer});
  }
}

// The Image names the register, and has it kept.
core::Register LayoutBuilder::define(VariableSpec spec) {
  const bool is_text = spec.type == ValueType::text;
  layout_.registers.push_back(
      builder_.variable(is_text ? core::RegisterType::text : core::RegisterType::integer, ""));
  spec.writable = true;
  layout_.variables.push_back(std::move(spec));
  return layout_.registers.back();
}

core::Register LayoutBuilder::variable(char letter) const {
  return layout_.registers[variable_letters.find(letter)];
}

std::size_t LayoutBuilder::point(const Endpoint& endpoint, const Transfer& transfer) {
  return point(endpoint, transfer, transfer.fixed_index().value_or(0),
               endpoint.kind == Endpoint::Kind::status);
}

std::size_t LayoutBuilder::point(const Endpoint& endpoint, const Transfer& transfer, int index,
                                 bool optional) {
  const auto [entry, is_new] = points_.try_emplace(name_at(endpoint, index), points_.size());
  if (is_new) {
    layout_.points.push_back(
        {.name = entry->first, .type = type_for(endpoint, transfer), .optional = true});
    layout_.status_points.push_back(endpoint.kind == Endpoint::Kind::status);
  }
  auto& spec = layout_.points[entry->second];
  if (is_new || (spec.optional && !optional))
    spec.location = reporter_.location(transfer.number.offset);
  spec.optional &= optional;
  spec.written |= transfer.access == Access::write_io || transfer.access == Access::write_str;
  return entry->second;
}

core::Register LayoutBuilder::cell(const Endpoint& endpoint, int index) {
  const auto [entry, is_new] = cells_.try_emplace(name_at(endpoint, index));
  if (is_new) {
    entry->second = define({.name = entry->first,
                            .type = ValueType::integer,
                            .retained = endpoint.kind == Endpoint::Kind::retained_memory});
  }
  return entry->second;
}

template <class Member>
std::size_t LayoutBuilder::bank(const std::string& name, int size, const Member& member) {
  const auto [entry, is_new] = banks_.try_emplace(name, banks_.size());
  if (is_new) {
    auto& members = layout_.banks.emplace_back();
    for (int index = 1; index <= size; ++index) members.push_back(member(index));
  }
  return entry->second;
}

// By call rather than by channel, so that a write after a read still marks the points as written.
std::size_t LayoutBuilder::bank_of_points(const Endpoint& endpoint, const Transfer& transfer) {
  return bank(transfer.name(), endpoint.last_index,
              [&](int index) { return point(endpoint, transfer, index, true); });
}

std::size_t LayoutBuilder::bank_of_cells(const Endpoint& endpoint) {
  return bank(endpoint.name, endpoint.last_index,
              [&](int index) { return cell(endpoint, index).index; });
}

std::size_t LayoutBuilder::port(const Endpoint& endpoint, bool written) {
  auto& ports = written ? layout_.ports_written : layout_.ports_read;
  const std::size_t position = std::find(ports.begin(), ports.end(), endpoint.name) - ports.begin();
  if (position == ports.size()) ports.push_back(endpoint.name);
  return position;
}

}  // namespace polygate::exemys
