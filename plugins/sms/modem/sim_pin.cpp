#include "sim_pin.h"

namespace polygate::sms {
namespace {

constexpr const char* prefix = "sim-pin/";
constexpr const char* tried = "tried";
constexpr const char* refused = "refused";

}  // namespace

SimPin::SimPin(const Context& context)
    : context_(context),
      marks_(context.store.take_bytes(prefix)),
      own_(digest(context.config.sim_pin)) {}

void SimPin::claim(const Store::Done& done) {
  const auto no = [&](const std::string& reason) { done(failure(ErrorCode::unavailable, reason)); };
  if (context_.config.sim_pin.empty()) return no("the SIM asks for a PIN, and the site has none");
  if (const auto mark = marks_.find(own_); mark != marks_.end()) {
    return no(std::string(mark->second == refused ? "the SIM has refused this PIN"
                                                  : "the SIM may have refused this PIN") +
              "; correct it, or allow another try with: polygate sms unlock --sim");
  }
  set(tried);
  context_.store.sync([this, done](const Status& saved) {
    if (saved) return done(saved);
    release();
    done(failure(ErrorCode::unavailable, "the SIM's PIN is not tried while that cannot be noted: " +
                                             saved.error().message));
  });
}

void SimPin::note_refusal() {
  set(refused);
  context_.store.sync();
}

void SimPin::release() {
  const auto mark = marks_.find(own_);
  if (mark == marks_.end() || mark->second == refused) return;
  marks_.erase(mark);
  context_.store.erase(prefix + own_);
  context_.store.sync();
}

void SimPin::forget() {
  for (const auto& [pin, mark] : std::exchange(marks_, {})) context_.store.erase(prefix + pin);
}

void SimPin::set(const std::string& mark) {
  marks_[own_] = mark;
  context_.store.save(prefix + own_, mark);
}

}  // namespace polygate::sms
