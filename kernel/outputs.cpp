#include "outputs.h"

#include <fmt/core.h>

#include <algorithm>

#include "polygate/text.h"

namespace polygate {
namespace {

/// One program's writing of one tag.
struct Claim {
  const LoadedProgram* program;
  const PointSpec* point;
  bool is_bound;
  /// Unlike a sequence, which sets a valve and moves on, it keeps asserting its value.
  bool holds;
};

std::optional<Claim> claim_of(const LoadedProgram& program, std::size_t index) {
  const auto& point = program.code->points[index];
  const auto& bind = program.definition.bind;
  const Claim claim{&program, &point, bind.contains(point.name) || bind.contains(point.other_name),
                    !point.optional && !program.traits().shared_points.contains(index)};
  return point.written && (claim.is_bound || claim.holds) ? std::optional(claim) : std::nullopt;
}

Diagnostic conflict(const Claim& first, const Claim& second, const std::string& tag,
                    const Tags& tags) {
  const auto id = tags.find(tag);
  const bool is_output =
      (first.is_bound && second.is_bound) || (id && tags.spec(*id).kind == TagKind::device);
  return {is_output && first.program != second.program,
          within_file(second.point->location, second.program->definition),
          fmt::format("the program {} writes the tag {} too, so the two may fight over it; if that "
                      "is meant, give it `shared = true` in [outputs]",
                      in_quotes(first.program->definition.name), in_quotes(tag))};
}

}  // namespace

std::set<std::string> outputs_of(const LoadedProgram& program, const Site& site, const Tags& tags) {
  if (site.outputs.empty()) return {};
  std::set<std::string> written;
  for (std::size_t index = 0; index < program.point_tags.size(); ++index) {
    if (program.code->points[index].written) written.insert(program.tag_behind(index, tags));
  }
  std::set<std::string> outputs;
  for (const auto& entry : site.outputs) {
    const auto& tag = entry.first;
    const auto& rule = entry.second;
    const bool is_its = rule.names_programs ? rule.programs.contains(program.definition.name)
                                            : written.contains(tag);
    if (rule.safe && is_its) outputs.insert(tag);
  }
  return outputs;
}

Diagnostics check_shared_outputs(Programs programs, const Site& site, const Tags& tags,
                                 const std::shared_ptr<const LoadedProgram>& newcomer) {
  if (newcomer) {
    std::erase_if(programs, [&](const auto& program) {
      return program->definition.name == newcomer->definition.name;
    });
    programs.push_back(newcomer);
  }
  Diagnostics found;
  std::map<std::string_view, Claim> claims;
  for (const auto& program : programs) {
    for (std::size_t index = 0; index < program->point_tags.size(); ++index) {
      const auto& tag = program->point_tags[index];
      const auto claim = claim_of(*program, index);
      const auto rule = site.outputs.find(tag);
      if (!claim || (rule != site.outputs.end() && rule->second.shared)) continue;
      const auto& first = claims.emplace(tag, *claim).first->second;
      if (first.point != claim->point && (!newcomer || program == newcomer))
        found.push_back(conflict(first, *claim, tag, tags));
    }
  }
  return found;
}

}  // namespace polygate
