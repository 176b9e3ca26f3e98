#include "carrying.h"

#include <fmt/core.h>

#include <span>

namespace polygate::core {
namespace {

using Fate = Carryover::Fate;
using Kept = Module::Kept;

std::vector<Kept> all_kept(const Module& module) {
  auto all = module.standard_kept ? module.standard_kept() : std::vector<Kept>();
  all.insert(all.end(), module.kept.begin(), module.kept.end());
  return all;
}

bool holds_text(const Kept& kept) { return kept.first.type == RegisterType::text; }

// A float fills only half of its slot.
std::int64_t bits_of(Slot slot, RegisterType type) {
  return type == RegisterType::f32 ? std::bit_cast<std::uint32_t>(slot.f32)
                                   : std::bit_cast<std::int64_t>(slot);
}

Slot slot_of(std::int64_t bits, RegisterType type) {
  if (type != RegisterType::f32) return std::bit_cast<Slot>(bits);
  Slot slot{.integer = 0};
  slot.f32 = std::bit_cast<float>(static_cast<std::uint32_t>(bits));
  return slot;
}

Snapshot::Item declaration_of(const Kept& kept, const Module& module) {
  Snapshot::Item item{kept.count == 1 ? kept.type : fmt::format("{}[{}]", kept.type, kept.count),
                      kept.label};
  for (auto index = kept.first.index; index < kept.first.index + kept.count; ++index) {
    item.initial = holds_text(kept)
                       ? digest(module.texts[index], item.initial)
                       : mixed(item.initial, bits_of(module.slots[index], kept.first.type));
  }
  return item;
}

const Snapshot::Item* item_to_adopt(const Kept& kept, const Module& module,
                                    const Snapshot& snapshot) {
  const auto declared = declaration_of(kept, module);
  const auto* const item = find_item(snapshot, kept.name, declared.type);
  return item != nullptr && (!kept.follows_initial || item->initial == declared.initial) ? item
                                                                                         : nullptr;
}

// As the name of the variable, and the position in it.
void capture_reference(std::span<const Kept> all, RegisterType type, std::int64_t index,
                       Snapshot::Item& item) {
  for (const auto& target : all) {
    if (holds_text(target) != (type == RegisterType::text) || index < target.first.index ||
        index >= target.first.index + target.count)
      continue;
    item.texts = {target.name};
    item.numbers = {index - target.first.index};
  }
}

std::optional<std::int64_t> resolve_reference(const Module& module, std::span<const Kept> all,
                                              const Snapshot& snapshot,
                                              const Snapshot::Item& item) {
  if (item.texts.empty() || item.numbers.empty()) return 0;
  for (const auto& target : all) {
    if (target.name == item.texts[0] &&
        find_item(snapshot, target.name, declaration_of(target, module).type) != nullptr &&
        static_cast<std::uint64_t>(item.numbers[0]) < target.count)
      return target.first.index + item.numbers[0];
  }
  return std::nullopt;
}

}  // namespace

const Snapshot::Item* find_item(const Snapshot& snapshot, std::string_view name,
                                std::string_view type) {
  const auto found = snapshot.items.find(name);
  return found != snapshot.items.end() && found->second.type == type ? &found->second : nullptr;
}

void capture_registers(const Machine& machine, Snapshot& snapshot) {
  const auto& state = machine.state();
  const auto all = all_kept(machine.module());
  for (const auto& kept : all) {
    auto& item = snapshot.items[kept.name] = declaration_of(kept, machine.module());
    if (kept.refers_to) {
      capture_reference(all, *kept.refers_to, machine.integer(kept.first), item);
      continue;
    }
    for (auto index = kept.first.index; index < kept.first.index + kept.count; ++index) {
      holds_text(kept) ? item.texts.push_back(state.texts[index])
                       : item.numbers.push_back(bits_of(state.slots[index], kept.first.type));
    }
  }
}

void adopt_registers(Machine& machine, const Snapshot& snapshot) {
  auto& state = machine.state();
  const auto all = all_kept(machine.module());
  for (const auto& kept : all) {
    const auto* const item = item_to_adopt(kept, machine.module(), snapshot);
    if (item == nullptr) continue;
    if (kept.refers_to) {
      machine.integer(kept.first) =
          resolve_reference(machine.module(), all, snapshot, *item).value_or(0);
      continue;
    }
    Unpacker values(*item, snapshot.origin);
    for (auto index = kept.first.index; index < kept.first.index + kept.count; ++index) {
      // Copied, to keep the storage that was reserved for it.
      if (holds_text(kept)) state.texts[index].assign(std::string_view(values.next<std::string>()));
      if (!holds_text(kept))
        state.slots[index] = slot_of(values.next<std::int64_t>(), kept.first.type);
    }
  }
}

bool references_hold(const Module& module, const Snapshot& snapshot) {
  const auto all = all_kept(module);
  for (const auto& kept : all) {
    const auto* const item = kept.refers_to ? item_to_adopt(kept, module, snapshot) : nullptr;
    if (item != nullptr && !resolve_reference(module, all, snapshot, *item)) return false;
  }
  return true;
}

bool Planner::declare(const std::string& name, const Snapshot::Item& declared,
                      bool follows_initial) {
  declared_.insert(name);
  const auto old = snapshot_.items.find(name);
  Carryover::Entry entry{declared.label, Fate::reset, "it is new"};
  if (old != snapshot_.items.end() && old->second.type != declared.type) {
    entry.note = fmt::format("it was {}, and is now {}", old->second.type, declared.type);
  } else if (old != snapshot_.items.end() && old->second.initial == declared.initial) {
    entry = {declared.label, Fate::kept};
  } else if (old != snapshot_.items.end()) {
    entry.fate = follows_initial ? Fate::reset : Fate::kept;
    entry.note = follows_initial ? "it takes the new value that it is given"
                                 : "its new initial value applies only when it starts afresh";
  }
  if (!entry.name.empty()) plan_.entries.push_back(entry);
  return entry.fate == Fate::kept;
}

void Planner::declare_registers(const Module& module) {
  for (const auto& kept : all_kept(module))
    declare(kept.name, declaration_of(kept, module), kept.follows_initial);
}

void Planner::compare_start_up(std::uint32_t before, std::uint32_t now) {
  if (before != now) remark("the start-up code has changed, and runs only when it starts afresh");
}

Carryover Planner::finish() {
  for (const auto& [name, item] : snapshot_.items) {
    if (!item.label.empty() && !declared_.contains(name))
      plan_.entries.push_back({item.label, Fate::dropped});
  }
  return std::move(plan_);
}

}  // namespace polygate::core
