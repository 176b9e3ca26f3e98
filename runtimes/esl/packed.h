#pragma once

#include "packing.h"
#include "places.h"

// Values and places in a snapshot. Whatever is an id or a pointer at run time goes by its name.

namespace polygate::esl {

void pack(core::Packer& packer, const Content& content, const Objects& objects);
/// A record whose structure has changed comes back as nothing.
Content unpack_content(core::Unpacker& unpacker, Objects& objects);

/// Any place but a record.
struct PlaceName {
  static PlaceName of(const Place& place, const Code& code, const Objects& objects);
  void each_member(auto& visit) { visit(kind, name, object, row, column); }
  /// Nothing if it is gone.
  std::optional<Place> find(const Code& code, Objects& objects) const;

  Place::Kind kind = Place::Kind::cell;
  /// A cell's key, or the name of a tag or a table.
  std::string name;
  std::string object;
  std::int64_t row = 0;
  std::optional<std::uint32_t> column;
};

std::optional<CellId> cell_with_key(const Code& code, const std::string& key);
/// As a snapshot's item has it.
std::string type_of(const Cell& cell);
/// Changes with the types and the order of its parameters.
std::string signature_of(const Procedure& procedure, const Code& code);
/// Null unless it has the same signature.
const Procedure* procedure_with(const std::string& signature, const Code& code);

}  // namespace polygate::esl
