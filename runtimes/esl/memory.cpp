#include "memory.h"

#include "nullable.h"
#include "polygate/text.h"
#include "program.h"

namespace polygate::esl {
namespace {

std::size_t text_bytes(const Datum& datum) {
  return datum.text.capacity() > std::string().capacity() ? datum.text.capacity() : 0;
}

}  // namespace

void Record::resize(std::int64_t count) {
  const auto before = rows();
  items.resize(count * structure->columns.size());
  bindings.resize(count);
  for (auto row = before + 1; row <= count; ++row) clear_row(row);
  if (items.size() < items.capacity() / 2) items.shrink_to_fit();
}

void Record::clear_row(std::int64_t row) {
  bindings[row - 1] = {};
  for (std::uint32_t column = 0; column < structure->columns.size(); ++column)
    item(row, column) = {type_of(column)};
}

std::size_t Content::bytes() const {
  std::size_t shared = 0;
  if (record) {
    shared = sizeof(Record) + record->rows() * record->row_bytes();
    for (const auto& item : record->items) shared += text_bytes(item);
    shared /= record.use_count();
  }
  return sizeof(Content) + text_bytes(datum) + shared;
}

Memory::Memory(const Code& code, core::Machine& machine, Runner& runner)
    : cells_(code.cells.data()),
      slots_(machine.state().slots.data()),
      contents_(code.cells.size()),
      runner_(runner),
      now_(runner.now()) {
  // A new machine's registers are invalid, or hold their constants.
  for (CellId id = 0; id < contents_.size(); ++id) cells_[id].slot ? fetch(id) : reset(id);
  for (const auto& [id, value] : code.constants) {
    convert(value, cells_[id].type, runner.timezone(), contents_[id].datum);
    deposit(id, contents_[id].datum);
  }
}

void Memory::deposit(CellId id, const Datum& datum) {
  const Cell& cell = cells_[id];
  if (!cell.slot) return;
  if (cell.type == Type::real) {
    slots_[cell.slot->index].f64 = datum.valid ? datum.real : core::invalid_f64;
  } else {
    slots_[cell.slot->index].integer = datum.valid ? datum.whole : core::invalid_n64;
  }
}

void Memory::store(CellId id, const Datum& value) {
  fit(value, cells_[id].type, contents_[id].datum);
  deposit(id, contents_[id].datum);
}

void Memory::fit(const Datum& value, Type type, Datum& item) {
  if (value.type == Type::text && value.valid) runner_.claim(value.text.size());
  convert(value, type, runner_.timezone(), item);
  cut(item);
}

// Nearly every result has its cell's type, and so need not be copied.
void Memory::settle(CellId id, Datum& result) {
  const Cell& cell = cells_[id];
  if (cell.type != result.type && cell.type != Type::any) return store(id, result);
  if (result.type != Type::text || !result.valid) return deposit(id, result);
  runner_.claim(result.text.size());
  cut(result);
}

void Memory::cut(Datum& item) {
  if (item.text.size() <= longest_text || !item.valid || item.type != Type::text) return;
  const auto kept = first_characters(item.text, longest_text).size();
  if (kept == item.text.size()) return;
  item.text.resize(kept);
  runner_.note_cut(kept);
}

void Memory::reset(CellId id) {
  const Cell& cell = cells_[id];
  auto& [datum, record, was_assigned] = contents_[id];
  datum.set_invalid(cell.type);
  datum.whole = 0;
  datum.marks = {};
  datum.stamp = {};
  deposit(id, contents_[id].datum);
  if (cell.type != Type::record || cell.structure == nullptr) return;
  if (record.use_count() != 1) record = std::make_shared<Record>(*cell.structure, cell.no_alias);
  record->resize(1);
  record->clear_row(1);
}

Content Memory::take(CellId id) {
  read(id);
  return std::move(contents_[id]);
}

void Memory::exchange(CellId id, Content& content) {
  read(id);
  std::swap(contents_[id], content);
  deposit(id, contents_[id].datum);
}

std::size_t Memory::bytes() const {
  std::size_t total = 0;
  for (const auto& content : contents_) total += content.bytes();
  return total;
}

}  // namespace polygate::esl
