#pragma once

#include <optional>
#include <vector>

#include "bytecode.h"
#include "syntax.h"
#include "tables.h"

namespace polygate::esl {

/// A position in Code::cells.
using CellId = std::uint32_t;
/// A position in Code::references.
using ReferenceId = std::uint32_t;

/// Where a variable, a constant or a temporary lives. Native operations take cells as operands.
struct Cell {
  Type type = Type::any;
  /// The register of a BOOL, an INT or a REAL that the machine works on. It keeps no attributes.
  std::optional<core::Register> slot;
  /// Of a typed ALIAS or RECORD.
  const Structure* structure = nullptr;
  bool no_alias = false;
  /// An ON CHANGE names it.
  bool is_watched = false;
  /// Empty for all but variables.
  std::string name;
  /// By which its value passes to another version of the script; empty if it does not.
  std::string key;
  /// A digest of its declaration, if that gives it its value by running code.
  std::optional<std::uint32_t> computed_by;
  bool is_local = false;
};

/// A place as the source names it. Places::locate finds what it is at run time.
struct Reference {
  enum class Base : std::uint8_t {
    cell,
    /// A position in Code::objects.
    object,
    /// A cell that holds an HBJ.
    id,
  };

  Base base = Base::cell;
  std::uint32_t index = 0;
  std::optional<CellId> row;
  /// The row is written as 0. One that merely comes out as 0 is an error.
  bool takes_all_rows = false;
  std::string column;
  /// If the structure is known when compiling.
  std::optional<std::uint32_t> column_index;
  /// It is no constant and no result.
  bool is_assignable = false;
};

struct Procedure {
  struct Parameter {
    CellId cell = 0;
    bool is_in = false;
    /// A local that becomes valid when a scalar in-out parameter is assigned.
    std::optional<CellId> assigned;
  };

  std::string name;
  Export exported = Export::none;
  std::uint32_t address = 0;
  std::vector<Parameter> parameters;
  /// Its parameters too. They are set aside while it calls itself.
  std::vector<CellId> locals;
  /// It has been compiled, and no call within it can lead back to it.
  bool never_recurs = false;
  /// What its records take as they start.
  std::size_t record_bytes = 0;
};

/// A CALL or an OPENEVENT.
struct CallSite {
  /// Of a call within the script, its position in Code::procedures. Any other goes by name.
  std::uint32_t procedure = 0;
  std::string name;
  std::vector<ReferenceId> arguments;
  /// A UNIT variable, or an object that is a script.
  ReferenceId script = 0;
  std::optional<ReferenceId> result;
  std::optional<CellId> instance;
  std::optional<CellId> priority;
  bool waits = true;
  bool to_all = false;
};

/// A compiled script. Immutable, and shared with the scripts that use it as a UNIT, which may
/// outlive its program.
struct Code {
  /// Where the errors of a stretch of code lead, up to the next one's address.
  struct Guard {
    std::uint32_t address = 0;
    /// After an EXCEPTION_HANDLER.
    std::optional<std::uint32_t> handler;
  };

  /// Null if there is none.
  const Procedure* procedure(std::string_view name) const;
  std::optional<std::uint32_t> handler_at(std::uint32_t address) const;
  /// Of the action after the one that holds this address.
  std::uint32_t next_action(std::uint32_t address) const;

  std::string script;
  bool is_server = false;
  core::Module module;
  std::vector<Cell> cells;
  std::vector<std::pair<CellId, Datum>> constants;
  std::vector<Reference> references;
  /// The name of each, or that which `bind` gives it.
  std::vector<std::string> objects;
  std::vector<Procedure> procedures;
  std::vector<CallSite> calls;
  /// For the native operations that take any number of operands.
  std::vector<std::vector<std::uint32_t>> lists;
  /// In order of address, from 0.
  std::vector<Guard> guards;
  /// Where each ON ERROR leads.
  std::vector<std::uint32_t> error_labels;
  /// A digest of the actions outside procedures.
  std::uint32_t start_up = 0;
};

}  // namespace polygate::esl
