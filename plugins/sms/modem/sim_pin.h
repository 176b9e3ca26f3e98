#pragma once

#include "context.h"

namespace polygate::sms {

/// Sees that no SIM PIN is tried a second time after a refusal, restarts included: three would lock
/// the SIM, and somebody would have to drive to the site. On the logic thread.
class SimPin : public Pinned {
 public:
  explicit SimPin(const Context& context);

  /// Succeeds once it is on disk that the PIN is being tried.
  void claim(const Store::Done& done);
  void note_refusal();
  /// The SIM is open, or the PIN has not reached it. This undoes a claim, but no refusal.
  void release();
  /// Lets every PIN be tried once more.
  void forget();

 private:
  void set(const std::string& mark);

  const Context& context_;
  /// By the PIN's digest.
  Records marks_;
  std::string own_;
};

}  // namespace polygate::sms
