#pragma once

#include <string>

#include "program_slot.h"
#include "site.h"

// Programs as messages: for the API, and for the state file.

namespace polygate {

namespace v1 {
class ChangePlan;
class Diagnostic;
class Program;
class ProgramDefinition;
class ProgramDescription;
}  // namespace v1

/// Settings that the message leaves out come from `previous`, which may be null.
Result<ProgramDefinition> from_message(const v1::ProgramDefinition& message,
                                       const ProgramDefinition* previous, const Limits& limits);
v1::Program to_message(const ProgramSummary& summary);
v1::ProgramDescription describe(const LoadedProgram& program);

v1::Diagnostic to_message(const Diagnostic& diagnostic);
v1::ChangePlan to_message(const ChangePlan& plan);
v1::ProgramDefinition to_message(const ProgramDefinition& definition);

std::string serialize(const ProgramDefinition& definition);
Result<ProgramDefinition> deserialize(const std::string& bytes, const Limits& limits);

/// Changes when the source or a setting does, but not when the site moves or is saved in another
/// encoding. Stored, so the way it is made must not change.
std::string fingerprint(const ProgramDefinition& definition);
/// The same for a compiled program, whose dialect and includes count too.
std::string version_digest(const ProgramDefinition& definition);
/// SHA-256, in hexadecimal.
std::string digest_of(const std::vector<std::string>& parts);

std::string serialize(const Snapshot& snapshot, const std::string& dialect);
Result<Snapshot> read_snapshot(const std::string& bytes, const std::string& dialect);

}  // namespace polygate
