#pragma once

#include "code.h"
#include "objects.h"
#include "polygate/program.h"

namespace polygate::esl {

/// A compiled script, as the kernel sees it. Its points are Code::objects.
class Image final : public CompiledProgram, public ProgramTraits, public OnlineCode {
 public:
  explicit Image(Objects& its_objects) : objects(its_objects) {}

  std::unique_ptr<Program> instantiate(ProgramContext& context) const override;
  std::string disassemble() const override;
  bool finds(std::size_t point) const override;
  std::optional<TagId> found_tag(std::size_t point) const override;
  Carryover plan(const Snapshot& snapshot) const override;
  std::vector<SourceLine> lines() const override;

  Objects& objects;
  std::shared_ptr<Code> code = std::make_shared<Code>();
  bool autostart = true;
  std::size_t memory_limit = 0;
  /// One for each of `variables`, but for the last, which is @start.
  std::vector<CellId> published;
};

}  // namespace polygate::esl
