#pragma once

#include "kernel.h"

namespace polygate {

/// The site's [[tag]] tables. It belongs to the logic thread.
class MemoryTags {
 public:
  explicit MemoryTags(Kernel& kernel) : kernel_(kernel) {}

  /// Defines those of the kernel's site that are not there yet.
  void define(Diagnostics& diagnostics);
  /// Takes away those that `site` lacks or declares otherwise. One that comes back with the same
  /// type keeps its reading.
  void drop_outdated(const Site& site);

  static bool are_alike(const TagSpec& left, const TagSpec& right);

 private:
  Kernel& kernel_;
  /// A group each, so that each can go by itself.
  std::map<std::string, std::unique_ptr<TagGroup>, std::less<>> groups_;
  std::map<std::string, Reading> dropped_;
};

}  // namespace polygate
