#pragma once

#include <span>
#include <string_view>

namespace polygate::hmi {

/// A file of the pages. Each but "/" has a digest in its name, and so never changes.
struct Asset {
  std::string_view path;
  std::string_view type;
  std::string_view gzipped;
};

/// web/bundle.mjs writes the definition.
std::span<const Asset> assets();

}  // namespace polygate::hmi
