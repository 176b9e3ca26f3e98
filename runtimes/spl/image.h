#pragma once

#include "bytecode.h"
#include "formats.h"
#include "members.h"
#include "profile.h"
#include "syntax.h"

namespace polygate::spl {

class Controller;
using core::Register;

/// A compiled program, together with all that it CALLs.
class Image final : public CompiledProgram, public ProgramTraits, public OnlineCode {
 public:
  struct Attribute : AttributeDeclaration {
    Register where;
  };

  struct Statement {
    std::uint32_t address = 0;
    /// Where the ONERROR after it leads.
    std::optional<std::uint32_t> on_error;
    int line = 0;
    /// A position in `units`.
    std::uint32_t unit = 0;
  };

  /// One source file. The program's own is the first.
  struct Unit {
    std::string file;
    /// The registers of its tables, which lie together.
    std::uint32_t first_entry = 0;
    std::uint32_t entries = 0;
  };

  /// Of a PRINT, a LOG, an ALARM or a JOB.
  struct Message {
    Format format;
    std::vector<Register> values;
  };

  /// An attribute's position, and a value of its type.
  using InitialValues = std::vector<std::pair<std::size_t, Number>>;

  explicit Image(Controller& its_controller) : controller(its_controller) {}

  std::unique_ptr<Program> instantiate(ProgramContext& context) const override;
  /// The listing.
  std::string disassemble() const override;
  bool finds(std::size_t point) const override;
  std::optional<TagId> found_tag(std::size_t point) const override;
  Carryover plan(const Snapshot& snapshot) const override;
  std::vector<SourceLine> lines() const override;

  /// Gives the image its variables, once all else is there.
  void publish();
  Outcome<Member> find_member(std::string_view name) const;
  const Statement& statement_at(std::uint32_t address) const;

  Controller& controller;
  std::shared_ptr<Profile> profile = std::make_shared<Profile>();
  bool autostart = true;
  core::Module module;
  std::vector<Unit> units;
  /// In order of address.
  std::vector<Statement> statements;
  std::optional<std::uint32_t> routine_address;

  std::array<Register, register_count> registers;
  std::vector<Attribute> attributes;
  /// One for each of `variables`.
  std::vector<Member> members;
  /// The INI file's name, if there is one, and what the site's copy says.
  std::string ini_name;
  InitialValues initial_values;

  /// A handle is a position here. The points are objects too.
  std::vector<ObjectName> objects;
  std::vector<std::size_t> point_objects;
  /// The handles of REF, by its index.
  std::vector<std::size_t> references;
  std::optional<std::size_t> holiday;

  /// For the native operations that take any number of operands.
  std::vector<std::vector<Register>> lists;
  std::vector<Message> messages;

  /// For the listing: the first unit's text and labels.
  std::string source;
  ListingStyle listing;
  std::vector<std::pair<std::string, std::uint32_t>> labels;
};

}  // namespace polygate::spl
