#include "containers.h"

#include "packed.h"

#include <fmt/core.h>

#include "polygate/text.h"
#include "program.h"

namespace polygate::esl {
namespace {

// About what a node of a map takes, with its key.
constexpr std::size_t node_bytes = 160;

void give(Places& places, ReferenceId destination, Type type, std::int64_t whole) {
  Datum value;
  value.set_whole(type, whole);
  places.write(places.locate(destination), value);
}

void give(Places& places, ReferenceId destination, const Content& content) {
  const auto place = places.locate(destination);
  content.record ? places.restore(place, *content.record) : places.write(place, content.datum);
}

}  // namespace

Value Containers::Container::key_for(const Datum& key) const {
  if (!key.valid) fail(Cause::expression_status, "the key is invalid");
  if (const auto type = entries.empty() ? key.type : entries.begin()->second.key.type;
      type != key.type)
    fail(Cause::types,
         fmt::format("this container's keys are {}, not {}", name_of(type), name_of(key.type)));
  if (key.type == Type::text && !is_case_sensitive) return upper_case(key.text);
  Value value;
  key.get(value);
  return value;
}

Containers::Entry& Containers::Container::entry(Script& script, std::int64_t index) {
  if (index < 1 || index > std::ssize(entries))
    fail(Cause::range, fmt::format("there is no item {} among {}", index, entries.size()));
  if (in_order.empty()) {
    script.runner.spend(entries.size() * node_bytes);
    for (auto& [key, one] : entries) in_order.push_back(&one);
  }
  return *in_order[index - 1];
}

void Containers::insert(Script& script, Container& container,
                        std::span<const ReferenceId> operands) {
  auto& places = script.places;
  const Datum key = places.read(places.locate(operands[1]));
  auto sorted = container.key_for(key);
  script.runner.claim(node_bytes + sizeof(Content) + 2 * key.text.size());
  Content content;
  const auto source = places.settled(places.locate(operands[2]));
  if (source.has_rows() && !source.column) {
    content.record = places.snapshot(source, source.record != nullptr && source.record->no_alias);
  } else {
    script.memory.fit(places.read(source), Type::any, content.datum);
  }
  const auto [entry, is_new] = container.entries.try_emplace(std::move(sorted), Entry{key});
  entry->second.content = std::move(content);
  if (is_new) container.in_order.clear();
}

void Containers::perform(Script& script, ContainerAction action,
                         std::span<const ReferenceId> operands, bool is_case_sensitive) {
  auto& places = script.places;
  const auto operand = [&](std::size_t position) -> const Datum& {
    return places.read(places.locate(operands[position]));
  };
  if (action == ContainerAction::create) {
    script.runner.claim(node_bytes);
    containers_[++latest_handle_].is_case_sensitive = is_case_sensitive;
    return give(places, operands[0], Type::integer, latest_handle_);
  }
  const auto found =
      containers_.find(operand(0).valid ? places.whole(operand(0), "the handle") : 0);
  if (found == containers_.end()) fail(Cause::no_data, "no container has this handle");
  Container& container = found->second;
  switch (action) {
    case ContainerAction::destroy:
      return void(containers_.erase(found));
    case ContainerAction::insert:
      return insert(script, container, operands);
    case ContainerAction::count:
      return give(places, operands[1], Type::integer, std::ssize(container.entries));
    case ContainerAction::item:
      return give(places, operands[2],
                  container.entry(script, places.whole(operand(1), "the index")).content);
    case ContainerAction::key:
      return give(places, operands[2],
                  {container.entry(script, places.whole(operand(1), "the index")).key});
    case ContainerAction::remove:
      if (container.entries.erase(container.key_for(operand(1))) > 0) container.in_order.clear();
      return;
    case ContainerAction::find: {
      const auto entry = container.entries.find(container.key_for(operand(1)));
      if (entry != container.entries.end()) give(places, operands[2], entry->second.content);
      return give(places, operands[3], Type::boolean, entry == container.entries.end() ? 0 : 1);
    }
    default:
      if (!container.entries.empty()) container.entry(script, 1);
  }
}

std::size_t Containers::bytes() const {
  auto total = containers_.size() * node_bytes;
  for (const auto& [handle, container] : containers_) {
    for (const auto& [key, entry] : container.entries)
      total += node_bytes + 2 * entry.key.text.size() + entry.content.bytes();
  }
  return total;
}

void Containers::pack(core::Packer packer, const Objects& objects) const {
  packer(latest_handle_, containers_.size());
  for (const auto& [handle, container] : containers_) {
    packer(handle, container.is_case_sensitive, container.entries.size());
    for (const auto& [value, entry] : container.entries) {
      esl::pack(packer, {entry.key}, objects);
      esl::pack(packer, entry.content, objects);
    }
  }
}

void Containers::adopt(core::Unpacker unpacker, Objects& objects) {
  unpacker(latest_handle_);
  for (auto count = unpacker.count(); count > 0; --count) {
    auto& container = containers_[unpacker.next<std::int64_t>()];
    unpacker(container.is_case_sensitive);
    for (auto entries = unpacker.count(); entries > 0; --entries) {
      Entry entry{unpack_content(unpacker, objects).datum, unpack_content(unpacker, objects)};
      auto key = container.key_for(entry.key);
      container.entries.emplace(std::move(key), std::move(entry));
    }
  }
}

}  // namespace polygate::esl
