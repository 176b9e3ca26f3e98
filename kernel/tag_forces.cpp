// The part of tag_table.h that holds tags at forced values.

#include <fmt/core.h>

#include "polygate/text.h"
#include "tag_table.h"

namespace polygate {

// A program reads its own variables past the table, so one that it does not let others write
// would only seem to be forced.
Result<Value> TagTable::fit_force(TagId id, const Value& value) const {
  const auto& tag = spec(id);
  if (can_force(tag)) return fit_type(id, value);
  return failure(ErrorCode::failed_precondition,
                 fmt::format("{} cannot be forced: it is read-only, and no device's point",
                             in_quotes(tag.name)));
}

void TagTable::force(TagId id, const Value& value) {
  const auto [entry, is_new] = forced_.try_emplace(id, Force{value, read(id)});
  auto& force = entry->second;
  force.value = value;
  if (is_new && is_output(id) && force.actual.usable()) force.wanted = force.actual.value;
  show(id, spec(id).kind == TagKind::variable ? read(id)
                                              : Reading{value, Quality::good, clock_.wall()});
}

std::optional<Value> TagTable::release(TagId id) {
  auto entry = forced_.extract(id);
  if (!entry || !exists(id)) return std::nullopt;
  auto& force = entry.mapped();
  force.actual.time = clock_.wall();
  show(id, spec(id).kind == TagKind::variable ? read(id) : force.actual);
  return std::move(force.wanted);
}

const Reading& TagTable::unforced(TagId id) {
  const auto force = forced_.find(id);
  return force == forced_.end() || spec(id).kind == TagKind::variable ? read(id)
                                                                      : force->second.actual;
}

}  // namespace polygate
