#pragma once

#include "config.h"
#include "store.h"

namespace polygate::sms {

/// What all parts of the plugin share. Except for modem/, they live on the logic thread and need no
/// starting, and so work alike when served and when simulated.
struct Context {
  Host& host;
  const Config& config;
  Store& store;

  MonoTime now() const { return host.clock().monotonic(); }
};

/// A condition alarm that is told again and again whether it holds.
class Condition {
 public:
  Condition(Host& host, std::string name) : host_(host), name_(std::move(name)) {}

  void raise(std::string text) {
    if (std::exchange(holds_, true) != true) host_.report(condition_report(name_, std::move(text)));
  }
  void clear() {
    if (std::exchange(holds_, false) != false) host_.bus().clear_alarm(own_source, name_);
  }

 private:
  Host& host_;
  std::string name_;
  /// Unknown at first, since an earlier run may have left it active.
  std::optional<bool> holds_;
};

}  // namespace polygate::sms
