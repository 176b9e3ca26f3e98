#include "pin_guard.h"

#include <fmt/core.h>

#include "polygate/v1/sms_records.pb.h"

namespace polygate::sms {
namespace {

constexpr const char* prefix = "lock/";
constexpr Duration longest_lock_out = std::chrono::hours(24);

Status denied(std::string message) {
  return failure(ErrorCode::permission_denied, std::move(message));
}

std::string in_minutes(Duration length) {
  return format_duration(std::chrono::ceil<std::chrono::minutes>(length));
}

}  // namespace

PinGuard::PinGuard(const Context& context) : context_(context) {
  for (const auto& [name, record] : context.store.take<v1::SmsLockRecord>(prefix)) {
    locks_[name] = {record.wrong_pins(),
                    context.store.from_saved(record.locked_until(), longest_lock_out)};
  }
  context.store.after_clock_step([this] {
    for (const auto& [name, lock] : locks_) save(name, lock);
  });
}

Status PinGuard::check(const Contact& contact, const std::string& pin) {
  if (contact.role < Role::operator_role) return denied("your role allows no changes");
  if (contact.pin.empty()) return denied("the gateway cannot read your PIN from its file");
  if (const auto lock = locks_.find(contact.name);
      lock != locks_.end() && lock->second.wrong_pins >= context_.config.pin_tries &&
      lock->second.until > context_.now())
    return denied("too many wrong PINs; wait " + in_minutes(lock->second.until - context_.now()));
  if (pin.empty()) return denied("put your PIN and a space before the command");
  if (pin != contact.pin) return count_wrong_pin(contact.name);
  unlock(contact.name);
  return {};
}

// Once the tries are used up, each further wrong PIN locks for twice as long as the one before.
Status PinGuard::count_wrong_pin(const std::string& contact) {
  const auto& config = context_.config;
  auto& lock = locks_[contact];
  auto length = config.lock_out;
  for (auto count = ++lock.wrong_pins; count > config.pin_tries; --count)
    length = std::min(2 * length, longest_lock_out);
  const bool locks = lock.wrong_pins >= config.pin_tries;
  lock.until = context_.now() + (locks ? length : Duration());
  save(contact, lock);
  if (!locks) return denied("wrong PIN");
  context_.host.report(alarm_report(
      "locked:" + contact, fmt::format("{} wrong PINs have come from the number of {}, which is "
                                       "locked out for {}",
                                       lock.wrong_pins, contact, format_duration(length))));
  return denied("wrong PIN; wait " + in_minutes(length));
}

void PinGuard::unlock(const std::string& contact) {
  if (locks_.erase(contact) > 0) context_.store.erase(prefix + contact);
}

void PinGuard::save(const std::string& contact, const Lock& lock) {
  v1::SmsLockRecord record;
  record.set_wrong_pins(lock.wrong_pins);
  *record.mutable_locked_until() = context_.store.to_saved(lock.until);
  context_.store.save(prefix + contact, record);
}

}  // namespace polygate::sms
