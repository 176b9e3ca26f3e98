#pragma once

#include <memory>

#include "code.h"
#include "machine.h"

namespace polygate::esl {

class Runner;

/// The value of a RECORD. Rows count from 1.
struct Record : std::enable_shared_from_this<Record> {
  /// What SET BIND has tied a row to.
  struct Binding {
    Table* table = nullptr;
    std::int64_t row = 0;
  };

  Record(const Structure& its_structure, bool has_no_alias)
      : structure(&its_structure), no_alias(has_no_alias) {}

  std::int64_t rows() const { return std::ssize(bindings); }
  Datum& item(std::int64_t row, std::uint32_t column) {
    return items[(row - 1) * structure->columns.size() + column];
  }
  Type type_of(std::uint32_t column) const {
    const auto type = structure->columns[column].type;
    return type == Type::link && no_alias ? Type::any : type;
  }
  /// New items are invalid, and link to nothing.
  void resize(std::int64_t count);
  void clear_row(std::int64_t row);
  std::size_t row_bytes() const {
    return sizeof(Binding) + structure->columns.size() * sizeof(Datum);
  }

  const Structure* structure;
  bool no_alias;
  std::vector<Datum> items;
  /// One for each row.
  std::vector<Binding> bindings;
};

/// What a variable holds, and what a parameter or a container takes.
struct Content {
  /// A record that several hold is shared out among them.
  std::size_t bytes() const;

  Datum datum;
  std::shared_ptr<Record> record;
  /// Of a result: the procedure has assigned its parameter.
  bool was_assigned = false;
};

/// The cells of one running script. Whatever grows is claimed from the program's memory limit.
class Memory {
 public:
  Memory(const Code& code, core::Machine& machine, Runner& runner);

  const Cell& cell(CellId id) const { return cells_[id]; }
  /// The reference holds until the cell changes.
  const Datum& read(CellId id) {
    if (cells_[id].slot) fetch(id);
    return contents_[id].datum;
  }
  /// Converts, and keeps the value's stamp.
  void store(CellId id, const Datum& value);
  /// For a result: `work` fills in a datum, which is none of those that it reads. So the cell must
  /// have a register, or be a temporary.
  template <class Work>
  void produce(CellId id, const Work& work) {
    Datum& result = cells_[id].slot ? result_ : contents_[id].datum;
    result.marks = {};
    result.stamp = now_;
    work(result);
    settle(id, result);
  }
  /// As store(), for an item.
  void fit(const Datum& value, Type type, Datum& item);

  /// Of an ALIAS, a RECORD or a UNIT.
  Content& content(CellId id) { return contents_[id]; }
  /// As a variable starts: invalid, or with one row.
  void reset(CellId id);
  Content take(CellId id);
  /// `content` must have the cell's type.
  void exchange(CellId id, Content& content);

  std::size_t bytes() const;

 private:
  void fetch(CellId id) {
    const Cell& cell = cells_[id];
    const core::Slot& slot = slots_[cell.slot.value_or(core::Register()).index];
    Datum& datum = contents_[id].datum;
    cell.type == Type::real ? datum.set_real(slot.f64) : datum.set_whole(cell.type, slot.integer);
    datum.marks = {};
    datum.stamp = now_;
  }
  void deposit(CellId id, const Datum& datum);
  void settle(CellId id, Datum& result);
  void cut(Datum& item);

  /// Plain pointers spare the library's bounds checks; the compiler made every index.
  const Cell* cells_;
  core::Slot* slots_;
  std::vector<Content> contents_;
  Datum result_;
  Runner& runner_;
  const WallTime& now_;
};

}  // namespace polygate::esl
