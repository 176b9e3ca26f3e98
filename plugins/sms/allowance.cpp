#include "allowance.h"

#include <ranges>

#include "polygate/v1/sms_records.pb.h"

namespace polygate::sms {
namespace {

using namespace std::chrono_literals;

constexpr const char* key = "charges";
constexpr Duration day = 24h;

}  // namespace

Allowance::Allowance(const Context& context) : context_(context) {
  for (const auto& [rest, record] : context.store.take<v1::SmsChargesRecord>(key)) {
    for (const auto& charge : record.charges())
      charges_.push_back({context.store.from_saved(charge.time(), 0s), charge.parts()});
  }
  context.store.after_clock_step([this] { save(); });
}

MonoTime Allowance::when_at_most(std::size_t parts, Duration window) const {
  std::size_t newer = 0;
  for (const auto& charge : std::views::reverse(charges_)) {
    newer += charge.parts;
    if (newer > parts) return charge.time + window;
  }
  return MonoTime::min();
}

MonoTime Allowance::free_by_rate() const {
  return when_at_most(context_.config.limits.per_minute - 1, 1min);
}

std::size_t Allowance::cap(Urgency urgency) const {
  const auto& limits = context_.config.limits;
  if (urgency == Urgency::emergency) return limits.per_day;
  return limits.per_day - (urgency > Urgency::reply ? limits.reserve / 2 : limits.reserve);
}

MonoTime Allowance::free_by_cap(std::size_t parts, Urgency urgency) const {
  const auto most = cap(urgency);
  return parts > most ? MonoTime::max() : when_at_most(most - parts, day);
}

std::size_t Allowance::used() const {
  const auto start = context_.now() - day;
  std::size_t parts = 0;
  for (const auto& charge : charges_) parts += charge.time > start ? charge.parts : 0;
  return parts;
}

MonoTime Allowance::next_release() const {
  const auto parts = used();
  return parts == 0 ? MonoTime::max() : when_at_most(parts - 1, day);
}

void Allowance::charge(std::size_t parts) {
  while (!charges_.empty() && charges_.front().time + day <= context_.now()) charges_.pop_front();
  charges_.push_back({context_.now(), parts});
  save();
}

void Allowance::settle(std::size_t parts) {
  charges_.back().parts = parts;
  if (parts == 0) charges_.pop_back();
  save();
}

void Allowance::save() {
  v1::SmsChargesRecord record;
  for (const auto& [time, parts] : charges_) {
    auto& charge = *record.add_charges();
    *charge.mutable_time() = context_.store.to_saved(time);
    charge.set_parts(parts);
  }
  context_.store.save(key, record);
}

}  // namespace polygate::sms
