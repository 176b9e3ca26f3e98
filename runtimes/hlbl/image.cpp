#include "image.h"

#include <fmt/core.h>

#include "monitor.h"
#include "sequence.h"
#include "timers.h"

namespace polygate::hlbl {

std::unique_ptr<Program> Image::instantiate(ProgramContext& context) const {
  std::unique_ptr<Block> block;
  if (type == BlockType::timer) {
    block = std::make_unique<Timers>(*this, context);
  } else if (type == BlockType::monitor) {
    block = std::make_unique<Monitor>(*this, context);
  } else {
    block = std::make_unique<Sequence>(*this, context);
  }
  block->take_first_state();
  return block;
}

std::string Image::disassemble() const {
  std::string listing;
  for (const auto& statement : statements) {
    listing += fmt::format("; {:5}  {}", statement.address, locate(statement));
    if (statement.step != 0)
      listing += fmt::format(", step {} ({})", statement.step, steps[statement.step - 1].name);
    listing += '\n';
  }
  auto named = module;
  const auto table = all_parameters();
  for (std::size_t index = 0; index < table.size(); ++index) {
    if (!table[index].belongs_to(type)) continue;
    const auto& own = parameters[index];
    named.names.push_back({own.value, table[index].name});
    if (own.status) named.names.push_back({*own.status, table[index].name + ".BAD"});
  }
  return listing + core::disassemble(named);
}

bool Image::finds(std::size_t point) const {
  const auto& path = points[point].name;
  if (point < connections.size() || bound_paths.contains(path)) return false;
  const auto target = station.find(path);
  return target && (target->block != nullptr || station.tags().spec(target->tag).name != path);
}

std::optional<TagId> Image::found_tag(std::size_t point) const {
  if (!finds(point)) return std::nullopt;
  const auto target = station.find(points[point].name);
  return target && target->block == nullptr ? std::optional(target->tag) : std::nullopt;
}

bool Image::is_connected(ParameterId id) const {
  return std::any_of(connections.begin(), connections.end(),
                     [&](const Connection& one) { return one.parameter == id; });
}

const Image::Statement& Image::statement_at(std::uint32_t address) const {
  return *(core::first_beyond(statements, address, &Statement::entry) - 1);
}

std::string Image::locate(const Statement& statement) const {
  auto text = fmt::format("line {} of {}, statement {}", statement.line, files[statement.file],
                          statement.number);
  if (statement.subroutine != 0)
    text += " of the subroutine " + subroutine_names[statement.subroutine - 1];
  if (statement.handler != Handler::none) {
    text += fmt::format(" of {}", handler_names[static_cast<std::size_t>(statement.handler) - 1]);
  }
  return text;
}

}  // namespace polygate::hlbl
