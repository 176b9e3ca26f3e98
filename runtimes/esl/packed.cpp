#include "packed.h"

#include <fmt/core.h>

#include "objects.h"
#include "polygate/text.h"

namespace polygate::esl {
namespace {

std::string object_name(ObjectId id, const Objects& objects) {
  return id == 0 ? "" : objects.at(id).name;
}

ObjectId object_named(const std::string& name, Objects& objects) {
  return name.empty() ? 0 : objects.identify(name);
}

std::string layout_of(const Structure& structure) {
  std::string layout;
  for (const auto& column : structure.columns)
    layout += fmt::format("{} {};", column.name, name_of(column.type));
  return layout;
}

void pack(core::Packer& packer, const Datum& datum, const Objects& objects) {
  packer(datum.type, datum.valid, datum.marks.flags, datum.marks.limit, datum.whole, datum.real,
         datum.stamp, datum.type == Type::link ? object_name(datum.whole, objects) : datum.text);
}

Datum unpack_datum(core::Unpacker& unpacker, Objects& objects) {
  Datum datum;
  unpacker(datum.type, datum.valid, datum.marks.flags, datum.marks.limit, datum.whole, datum.real,
           datum.stamp, datum.text);
  if (datum.type == Type::link) datum.whole = object_named(std::exchange(datum.text, {}), objects);
  return datum;
}

std::shared_ptr<Record> unpack_record(core::Unpacker& unpacker, Objects& objects) {
  const auto* const structure = objects.structure(unpacker.next<std::string>());
  const auto layout = unpacker.next<std::string>();
  const auto no_alias = unpacker.next<bool>();
  std::vector<Datum> items(unpacker.count());
  for (auto& item : items) item = unpack_datum(unpacker, objects);
  std::vector<Record::Binding> bindings(unpacker.count());
  for (auto& binding : bindings) {
    binding.table = objects.table(unpacker.next<std::string>());
    unpacker(binding.row);
  }
  if (structure == nullptr || layout_of(*structure) != layout) return nullptr;
  auto record = std::make_shared<Record>(*structure, no_alias);
  record->items = std::move(items);
  record->bindings = std::move(bindings);
  return record;
}

}  // namespace

void pack(core::Packer& packer, const Content& content, const Objects& objects) {
  pack(packer, content.datum, objects);
  const auto& record = content.record;
  packer(record != nullptr);
  if (!record) return;
  packer(record->structure->name, layout_of(*record->structure), record->no_alias,
         record->items.size());
  for (const auto& item : record->items) pack(packer, item, objects);
  packer(record->bindings.size());
  for (const auto& binding : record->bindings)
    packer(binding.table ? binding.table->name() : "", binding.row);
}

Content unpack_content(core::Unpacker& unpacker, Objects& objects) {
  Content content{unpack_datum(unpacker, objects)};
  if (unpacker.next<bool>()) content.record = unpack_record(unpacker, objects);
  return content;
}

PlaceName PlaceName::of(const Place& place, const Code& code, const Objects& objects) {
  PlaceName named{place.kind, "", object_name(place.object, objects), place.row, place.column};
  if (place.kind == Place::Kind::cell) named.name = code.cells[place.index].key;
  if (place.kind == Place::Kind::table) named.name = place.table->name();
  if (place.kind == Place::Kind::tag)
    named.name = objects.tags().spec(static_cast<TagId>(place.index)).name;
  if (place.kind == Place::Kind::dial) named.name = dial_names.at(place.index);
  return named;
}

std::optional<Place> PlaceName::find(const Code& code, Objects& objects) const {
  Place place{.kind = kind, .row = row, .column = column, .object = object_named(object, objects)};
  if (kind == Place::Kind::tag) {
    place.index = static_cast<std::uint32_t>(objects.tags().resolve(name));
  } else if (kind == Place::Kind::dial) {
    place.index = static_cast<std::uint32_t>(find_dial(name).value_or(Dial::second));
  } else if (kind == Place::Kind::table) {
    place.table = objects.table(name);
    if (place.table == nullptr || column.value_or(0) >= place.structure().columns.size())
      return std::nullopt;
  } else {
    const auto cell = cell_with_key(code, name);
    if (!cell) return std::nullopt;
    place.index = *cell;
  }
  return place;
}

std::optional<CellId> cell_with_key(const Code& code, const std::string& key) {
  const auto found = std::ranges::find(code.cells, key, &Cell::key);
  if (key.empty() || found == code.cells.end()) return std::nullopt;
  return found - code.cells.begin();
}

std::string type_of(const Cell& cell) {
  return fmt::format("{}{}{}", name_of(cell.type), cell.no_alias ? " NOALIAS" : "",
                     cell.structure ? " (" + cell.structure->name + ")" : "");
}

std::string signature_of(const Procedure& procedure, const Code& code) {
  auto signature = upper_case(procedure.name);
  for (const auto& parameter : procedure.parameters)
    signature +=
        fmt::format(" {}{}", parameter.is_in ? "IN " : "", type_of(code.cells[parameter.cell]));
  return signature;
}

const Procedure* procedure_with(const std::string& signature, const Code& code) {
  const auto* const procedure = code.procedure(signature.substr(0, signature.find(' ')));
  return procedure != nullptr && signature_of(*procedure, code) == signature ? procedure : nullptr;
}

}  // namespace polygate::esl
