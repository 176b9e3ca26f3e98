#include "memory_tags.h"

namespace polygate {

// The initial value matters only to a tag that is new.
bool MemoryTags::are_alike(const TagSpec& left, const TagSpec& right) {
  return std::tie(left.type, left.unit, left.retained) ==
         std::tie(right.type, right.unit, right.retained);
}

void MemoryTags::define(Diagnostics& diagnostics) {
  std::set<std::string_view> seen;
  for (const auto& definition : kernel_.site.tags) {
    auto spec = definition.spec;
    // A name that is declared twice is left to fail.
    if (seen.insert(definition.spec.name).second && groups_.contains(spec.name)) continue;
    if (auto saved = spec.retained ? kernel_.retainer.saved(spec.name, spec.type) : std::nullopt)
      spec.initial = std::move(saved);
    auto group = kernel_.tags.make_group(nullptr);
    if (const auto defined = group->define(std::move(spec)); !defined) {
      diagnostics.push_back({true, definition.place, defined.error().message});
      if (defined.error().code == ErrorCode::resource_exhausted) return;
      continue;
    }
    if (const auto old = dropped_.extract(definition.spec.name);
        old && type_of(old.mapped().value) == definition.spec.type)
      group->update(0, old.mapped().value, old.mapped().quality, old.mapped().time);
    groups_[definition.spec.name] = std::move(group);
  }
  dropped_.clear();
}

void MemoryTags::drop_outdated(const Site& site) {
  std::map<std::string_view, const TagSpec*> wanted;
  for (const auto& definition : site.tags) wanted[definition.spec.name] = &definition.spec;
  std::erase_if(groups_, [&](const auto& entry) {
    const auto id = entry.second->id(0);
    const auto found = wanted.find(entry.first);
    if (found != wanted.end() && are_alike(*found->second, kernel_.tags.spec(id))) return false;
    dropped_[entry.first] = kernel_.tags.unforced(id);
    return true;
  });
}

}  // namespace polygate
