#pragma once

#include <map>

#include "memory.h"
#include "objects.h"
#include "packing.h"

namespace polygate::esl {

class Script;

/// The containers of a script and its units, by their handles.
class Containers {
 public:
  /// `operands` are the action's references, in the order of the source.
  void perform(Script& script, ContainerAction action, std::span<const ReferenceId> operands,
               bool is_case_sensitive);
  void clear() { containers_.clear(); }
  std::size_t bytes() const;
  void pack(core::Packer packer, const Objects& objects) const;
  void adopt(core::Unpacker unpacker, Objects& objects);

 private:
  struct Entry {
    /// As it was written first.
    Datum key;
    Content content;
  };

  struct Container {
    Value key_for(const Datum& key) const;
    /// From 1, by ascending key.
    Entry& entry(Script& script, std::int64_t index);

    bool is_case_sensitive = false;
    std::map<Value, Entry> entries;
    /// Empty until it is needed, and again after a change.
    std::vector<Entry*> in_order;
  };

  static void insert(Script& script, Container& container, std::span<const ReferenceId> operands);

  std::map<std::int64_t, Container> containers_;
  std::int64_t latest_handle_ = 0;
};

}  // namespace polygate::esl
