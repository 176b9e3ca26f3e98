#pragma once

#include <chrono>

#include "layout.h"
#include "placing.h"

namespace polygate::exemys {

struct Code {
  core::Module module;
  Layout layout;
  /// Of the first statement after the start block, where every scan but the first begins.
  std::uint32_t body_address = 0;
  /// The runtime keeps it at the microseconds from the first scan to the present one.
  core::Register now;
  /// The text registers that the code writes to.
  std::vector<core::Register> changing_texts;
  std::chrono::sys_days epoch;
};

/// A compiled script.
class Image final : public CompiledProgram, public OnlineCode {
 public:
  explicit Image(Code code);

  std::unique_ptr<Program> instantiate(ProgramContext& context) const override;
  std::string disassemble() const override;
  Carryover plan(const Snapshot& snapshot) const override;
  std::vector<SourceLine> lines() const override { return core::lines_of(code_.module); }

 private:
  Code code_;
};

}  // namespace polygate::exemys
