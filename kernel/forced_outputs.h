#pragma once

#include "kernel.h"

namespace polygate {

/// Sees that no device is left with a forced value unnoticed, whatever becomes of its link or of
/// the gateway. It belongs to the logic thread.
class ForcedOutputs : public Pinned {
 public:
  explicit ForcedOutputs(Kernel& kernel);

  void note_force(TagId id);
  /// Writes the value, and tries again until that or somebody else's write has succeeded.
  void give_back(TagId id, const std::optional<Value>& value);
  /// For one that gets its safe value, which has retries and an alarm of its own.
  void forget(TagId id);

 private:
  struct Debt {
    Value value;
    /// Of the tag, after our latest.
    std::uint32_t writes = 0;
  };

  void report_earlier_forces();
  void write(TagId id);
  void retry();

  Kernel& kernel_;
  /// The keys of forces that the last run has left.
  std::vector<std::string> earlier_;
  std::map<TagId, Debt> debts_;
  std::set<TagId> is_writing_;
  std::unique_ptr<Timer> timer_;
};

}  // namespace polygate
