#pragma once

#include "context.h"

namespace polygate::sms {

/// Checks contacts' PINs, and locks out whoever guesses. A restart forgets no wrong PIN.
class PinGuard : public Pinned {
 public:
  explicit PinGuard(const Context& context);

  /// The error is for the sender to read.
  Status check(const Contact& contact, const std::string& pin);
  void unlock(const std::string& contact);

 private:
  struct Lock {
    std::size_t wrong_pins = 0;
    MonoTime until;
  };

  Status count_wrong_pin(const std::string& contact);
  void save(const std::string& contact, const Lock& lock);

  const Context& context_;
  std::map<std::string, Lock> locks_;
};

}  // namespace polygate::sms
