#pragma once

#include "store.h"

namespace polygate::sms {

/// The messages that have been taken from the modem. One comes again if the gateway has stopped
/// before it was deleted, and for ever if it cannot be deleted.
class Seen {
 public:
  explicit Seen(Store& store);

  /// True if it is new.
  bool add(const std::string& identity);

 private:
  Store& store_;
  /// From the one that was seen longest ago.
  std::map<std::uint64_t, std::string> digests_;
};

}  // namespace polygate::sms
