#pragma once

#include <deque>
#include <map>
#include <vector>

#include "objects.h"
#include "options.h"
#include "placing.h"
#include "polygate/program.h"
#include "tickets.h"

namespace polygate::slogic {

/// A compiled Scanner Logic program.
class Image final : public CompiledProgram, public OnlineCode {
 public:
  struct SystemState {
    std::size_t object = 0;
    /// Of its first cycle, and of each one after that.
    std::uint32_t entry_address = 0;
    std::uint32_t loop_address = 0;
  };

  std::unique_ptr<Program> instantiate(ProgramContext& context) const override;
  std::string disassemble() const override { return core::disassemble(module); }
  Carryover plan(const Snapshot& snapshot) const override;
  std::vector<SourceLine> lines() const override { return core::lines_of(module); }

  /// Gives each property its variables, once all objects are there.
  void add_variables();
  void mark_own_points();
  /// The registers that pass to another version.
  std::vector<core::Module::Kept> kept_properties() const;

  const Property& property(Member member) const {
    return objects[member.object].type->properties[member.property];
  }
  /// Object, for a default property, or else Object.Property.
  std::string variable_name(Member member) const;
  std::string unit(Member member) const;
  /// In the order of their indexes.
  std::vector<const Object*> objects_of(const ObjectType& type) const;

  /// A cycle of the tasks starts at address 0.
  core::Module module;
  Parameters info;
  Options options;
  /// By id. A deque keeps them in place while system objects are added.
  std::deque<Object> objects;
  /// One for each variable.
  std::vector<Member> members;
  SystemState abort_state;
  SystemState fail_state;
  /// By number.
  std::map<int, Ticket> tickets;
  std::map<int, std::vector<Member>> display_groups;
};

}  // namespace polygate::slogic
