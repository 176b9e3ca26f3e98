#pragma once

#include <map>
#include <vector>

#include "bytecode.h"
#include "options.h"
#include "paths.h"

namespace polygate::hlbl {

class Station;
using core::Register;

/// Where a parameter or a variable is kept. The further elements of an array follow the first.
struct Storage {
  Type type = Type::invalid;
  Register value;
  /// 1 while the value is Bad. Absent where it never can be.
  std::optional<Register> status;
};

struct RegisterRange {
  Register first;
  std::uint32_t count = 1;
};

/// A compiled block.
class Image final : public CompiledProgram, public ProgramTraits, public OnlineCode {
 public:
  /// One that has a number.
  struct Statement {
    /// Where to go to run it: at the remark before it, if there is one.
    std::uint32_t entry = 0;
    /// Of its `statement` instruction.
    std::uint32_t address = 0;
    /// Where to go on if it fails and is not retried.
    std::uint32_t after = 0;
    /// From 1 in each routine.
    int number = 0;
    /// At most one of these three is set; all count from 1.
    int step = 0;
    int subroutine = 0;
    Handler handler = Handler::none;
    int line = 0;
    /// A position in `files`.
    std::uint32_t file = 0;
  };

  struct Step {
    std::string name;
    std::size_t first_statement = 0;
  };

  struct Local {
    std::string name;
    Type type = Type::invalid;
    Register value;
    bool by_reference = false;
  };

  struct Case {
    std::uint32_t address = 0;
    /// The point that is the ACTIVE of the block which it activates.
    std::optional<std::size_t> target;
    std::string remark;
  };

  struct Connection {
    ParameterId parameter{};
    std::size_t point = 0;
  };

  /// What one of `variables` shows.
  struct Published {
    Storage storage;
    std::optional<ParameterId> parameter;
    std::uint32_t element = 0;
  };

  Image(Station& its_station, std::string_view program)
      : station(its_station), name(BlockName::of_program(program)) {}

  std::unique_ptr<Program> instantiate(ProgramContext& context) const override;
  std::string disassemble() const override;
  bool finds(std::size_t point) const override;
  std::optional<TagId> found_tag(std::size_t point) const override;
  Carryover plan(const Snapshot& snapshot) const override;
  std::vector<SourceLine> lines() const override;

  /// The block must have the parameter.
  const Storage& storage(ParameterId id) const { return parameters[index_of(id)]; }
  bool is_connected(ParameterId id) const;
  const Statement& statement_at(std::uint32_t address) const;
  /// As a message shows it: "line 3 of fill.s, statement 2 of the subroutine OPEN".
  std::string locate(const Statement& statement) const;

  Station& station;
  BlockName name;
  BlockType type = BlockType::timer;
  Options options;
  core::Module module;
  /// By ParameterId.
  std::vector<Storage> parameters;
  std::vector<Published> published;
  std::vector<std::string> missing_files;
  /// The pieces of each string expression, and of each path that is built at run time.
  std::vector<std::vector<Register>> joins;

  /// The first points are those of the connections. The others are external references.
  std::vector<Connection> connections;
  /// The points of the references that `bind` names, by their absolute paths.
  std::map<std::string, std::size_t, std::less<>> bound_paths;

  /// In order of address, the main section first.
  std::vector<Statement> statements;
  std::vector<std::string> files;
  /// From INIT_STEP to END_STEP, which is the last statement of the main section.
  std::vector<Step> steps;
  std::vector<std::string> subroutine_names;
  /// For the debugger: the scalar variables of each subroutine.
  std::vector<std::vector<Local>> locals;
  /// Their addresses, by Handler.
  std::array<std::optional<std::uint32_t>, handler_names.size() + 1> handlers;
  /// Of the handlers and the subroutines that they call. Each routine has one set of variables, so
  /// a handler saves these for the code that it interrupts.
  std::vector<RegisterRange> handler_registers;

  std::array<std::optional<Case>, case_count> cases;
};

}  // namespace polygate::hlbl
