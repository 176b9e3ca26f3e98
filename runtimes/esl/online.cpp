// The part of program.h and image.h for changing a script while it runs.

#include <fmt/core.h>

#include "placing.h"
#include "program.h"

namespace polygate::esl {
namespace {

constexpr const char* instances_item = "@instances";

std::string prefix_of(std::int64_t instance) {
  return instance == 0 ? "" : fmt::format("instance {}: ", instance);
}

std::vector<std::int64_t> instances_in(const Snapshot& snapshot) {
  const auto found = snapshot.items.find(instances_item);
  return found == snapshot.items.end() ? std::vector<std::int64_t>() : found->second.numbers;
}

}  // namespace

Carryover Image::plan(const Snapshot& snapshot) const {
  core::Planner planner(snapshot);
  for (const auto instance : instances_in(snapshot))
    Script::plan(*code, snapshot, prefix_of(instance), planner);
  return planner.finish();
}

std::vector<SourceLine> Image::lines() const { return core::lines_of(code->module); }

std::string_view Runner::busy() const {
  for (const auto& [number, script] : instances_) {
    if (const auto reason = script->busy(); !reason.empty()) return reason;
  }
  return {};
}

void Runner::capture(Snapshot& snapshot) {
  for (const auto& [number, script] : instances_) {
    core::pack(snapshot, instances_item)(number);
    script->capture(snapshot, prefix_of(number));
  }
}

void Runner::adopt(const Snapshot& snapshot) {
  now_ = context_.clock().wall();
  scan_time_ = snapshot.origin;
  claimed_ = 0;
  for (const auto instance : instances_in(snapshot)) {
    auto& script = instances_[instance] = std::make_unique<Script>(image_.code, *this);
    script->adopt(snapshot, prefix_of(instance));
    claimed_ += script->bytes();
  }
}

void Runner::trace(Tracer* tracer) {
  tracer_ = tracer;
  for (const auto& [number, script] : instances_) script->trace(tracer);
}

Script& Runner::shown() const {
  for (const auto& [number, script] : instances_) {
    if (script->is_trapped()) return *script;
  }
  return *instances_.at(0);
}

}  // namespace polygate::esl
