#pragma once

#include <algorithm>
#include <bit>
#include <optional>
#include <type_traits>

#include "polygate/online.h"

// Plain values into and out of a snapshot's items.

namespace polygate::core {

/// FNV-1a, which is the same on every machine and in every release.
constexpr std::uint32_t digest(std::string_view text, std::uint32_t hash = 0x811C9DC5) {
  for (const char byte : text) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x01000193;
  return hash;
}
constexpr std::uint32_t mixed(std::uint32_t hash, std::uint64_t number) {
  for (unsigned shift = 0; shift < 64; shift += 8)
    hash = (hash ^ (number >> shift & 0xFFU)) * 0x01000193;
  return hash;
}

template <class T>
concept Whole = std::is_integral_v<T> || std::is_enum_v<T>;

/// Appends values to an item.
class Packer {
 public:
  Packer(Snapshot::Item& item, MonoTime origin) : item_(item), origin_(origin) {}

  template <class... Values>
  void operator()(const Values&... values) {
    (put(values), ...);
  }

 private:
  void put(const Whole auto& value) { item_.numbers.push_back(static_cast<std::int64_t>(value)); }
  void put(double value) { put(std::bit_cast<std::int64_t>(value)); }
  void put(Duration value) { put(value.count()); }
  void put(WallTime value) { put(value.time_since_epoch()); }
  /// MonoTime::min() stands for long ago.
  void put(MonoTime value) {
    put(std::max(value, MonoTime::min() + (origin_ - MonoTime())) - origin_);
  }
  void put(const std::string& value) { item_.texts.push_back(value); }
  void put(const std::same_as<Value> auto& value) {
    put(type_of(value));
    std::visit([this](const auto& held) { this->put(held); }, value);
  }
  template <class T>
  void put(const std::optional<T>& value) {
    put(value.has_value());
    if (value) put(*value);
  }

  Snapshot::Item& item_;
  MonoTime origin_;
};

/// Reads them back in the same order. Beyond the end, all is zero or empty.
class Unpacker {
 public:
  Unpacker(const Snapshot::Item& item, MonoTime origin) : item_(item), origin_(origin) {}

  template <class... Values>
  void operator()(Values&... values) {
    (take(values), ...);
  }
  template <class T>
  T next() {
    T value{};
    take(value);
    return value;
  }
  /// How many of something follow. Never more than there is data.
  std::size_t count() {
    return std::min(next<std::size_t>(), item_.numbers.size() + item_.texts.size());
  }

 private:
  template <Whole T>
  void take(T& value) {
    value = static_cast<T>(numbers_ < item_.numbers.size() ? item_.numbers[numbers_++] : 0);
  }
  void take(double& value) { value = std::bit_cast<double>(next<std::int64_t>()); }
  void take(float& value) { value = static_cast<float>(next<double>()); }
  void take(Duration& value) { value = Duration(next<std::int64_t>()); }
  void take(WallTime& value) { value = WallTime(next<Duration>()); }
  void take(MonoTime& value) { value = origin_ + next<Duration>(); }
  void take(std::string& value) {
    value = texts_ < item_.texts.size() ? item_.texts[texts_++] : "";
  }
  void take(Value& value) {
    value = zero_of(std::min(next<ValueType>(), ValueType::time));
    std::visit([this](auto& held) { this->take(held); }, value);
  }
  template <class T>
  void take(std::optional<T>& value) {
    value = next<bool>() ? std::optional(next<T>()) : std::nullopt;
  }

  const Snapshot::Item& item_;
  MonoTime origin_;
  std::size_t numbers_ = 0;
  std::size_t texts_ = 0;
};

inline Packer pack(Snapshot& snapshot, const std::string& name) {
  return {snapshot.items[name], snapshot.origin};
}

/// An item that is absent reads as an empty one.
inline Unpacker unpack(const Snapshot& snapshot, std::string_view name) {
  static const Snapshot::Item nothing;
  const auto found = snapshot.items.find(name);
  return {found == snapshot.items.end() ? nothing : found->second, snapshot.origin};
}

/// Lets one list of a runtime's members serve both to capture and to adopt them.
///
/// Snapshots are stored. So give an item a new name when its members change; what has no item keeps
/// the value that it starts with.
class Transfer {
 public:
  static Transfer into(Snapshot& snapshot) { return {&snapshot, snapshot}; }
  static Transfer from(const Snapshot& snapshot) { return {nullptr, snapshot}; }

  bool adopts() const { return target_ == nullptr; }
  const Snapshot& snapshot() const { return snapshot_; }

  template <class... Members>
  void operator()(const std::string& name, Members&... members) const {
    if (target_) return pack(*target_, "@" + name)(members...);
    if (snapshot_.items.contains("@" + name)) unpack(snapshot_, "@" + name)(members...);
  }

  /// For what cannot be stored.
  template <class T>
  void share(const std::string& name, std::shared_ptr<T>& member) const {
    if (target_) {
      target_->live[name] = member;
    } else if (const auto found = snapshot_.live.find(name); found != snapshot_.live.end()) {
      member = std::static_pointer_cast<T>(found->second);
    }
  }

 private:
  Transfer(Snapshot* target, const Snapshot& snapshot) : target_(target), snapshot_(snapshot) {}

  Snapshot* target_;
  const Snapshot& snapshot_;
};

}  // namespace polygate::core
