#pragma once

#include "machine.h"
#include "packing.h"

// Finds the place where a sequence is in another version of its code. Within the section of the
// same name it looks for, in this order:
//
//   the same statement   the sequence goes on in the middle of it, with its wait
//   its edited form      it begins that statement anew
//   nothing              it begins the section anew, unless that is a start

namespace polygate::core {

/// Where a sequence goes on.
struct Placement {
  std::uint32_t address = 0;
  std::vector<std::uint32_t> return_addresses;
  /// In the very statement, so that what it waited for still counts.
  bool is_exact = false;
  /// For the plan.
  std::string description;

  void apply_to(Machine& machine) const {
    machine.state().address = address;
    machine.state().return_addresses = return_addresses;
  }
};

/// With `is_behind`, the address follows an instruction that has run, and belongs to its statement.
void pack_place(Packer& packer, const Module& module, std::uint32_t address, bool is_behind,
                const std::vector<std::uint32_t>& return_addresses = {});
/// The error says what the new version lacks.
Result<Placement> find_place(Unpacker& unpacker, const Module& module);

/// Of the statements from `begin` up to `end`.
std::uint32_t digest_of_code(const Module& module, std::uint32_t begin, std::uint32_t end);

/// For OnlineProgram::where() and OnlineCode::lines().
std::vector<SourceLine> lines_in_progress(const Machine& machine, bool is_behind = false);
std::vector<SourceLine> lines_of(const Module& module);

}  // namespace polygate::core
