#include "seen.h"

#include <algorithm>

namespace polygate::sms {
namespace {

constexpr const char* prefix = "seen/";
// Well over twice what a SIM and a modem hold together.
constexpr std::size_t capacity = 2000;

}  // namespace

Seen::Seen(Store& store) : store_(store) {
  for (auto& [key, bytes] : store.take_bytes(prefix))
    digests_[std::strtoull(key.c_str(), nullptr, 16)] = std::move(bytes);
}

bool Seen::add(const std::string& identity) {
  const auto print = digest(identity);
  const auto next = digests_.empty() ? 1 : digests_.rbegin()->first + 1;
  const auto found = std::find_if(digests_.rbegin(), digests_.rend(),
                                  [&](const auto& entry) { return entry.second == print; });
  const bool is_new = found == digests_.rend();
  // One that keeps coming is noted afresh before it would be forgotten, but not at every poll.
  if (!is_new && next - found->first < capacity / 2) return false;
  digests_[next] = print;
  store_.save(prefix + key_part(next), print);
  if (digests_.size() > capacity)
    store_.erase(prefix + key_part(digests_.extract(digests_.begin()).key()));
  return is_new;
}

}  // namespace polygate::sms
