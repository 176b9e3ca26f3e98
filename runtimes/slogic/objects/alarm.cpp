// Chapter 27.

#include "instance.h"
#include "polygate/bus.h"

namespace polygate::slogic {
namespace {

/// It acts on IsAsserted as that stands between two cycles, so a program may deassert it first and
/// then assert it again without harm.
class Alarm : public Instance {
 public:
  using Instance::Instance;
  enum : std::size_t { is_asserted = TimedFlag::size, hold_off_delay, hold_off_time };

  void advance() override {
    const std::chrono::seconds delay(integer(hold_off_delay));
    if (flag(is_asserted) && !state_.settled() && waited_ == Duration()) await_hold_off(delay);
    waited_ =
        flag(is_asserted) ? std::min<Duration>(waited_ + runtime().elapsed, delay) : Duration();
    set_seconds(hold_off_time, waited_);
    state_.set(flag(is_asserted) && waited_ == delay);
    state_.count(runtime().elapsed);
    if (state_.settle()) report();
  }

  void carry(const core::Transfer& transfer) override {
    state_.carry(transfer, item());
    transfer(item(), waited_);
    // After a restart the list of alarms waits to hear of it again.
    if (transfer.snapshot().was_stored && state_.settled()) report();
  }

  void set() { set_flag(is_asserted, true); }
  void clear() { set_flag(is_asserted, false); }

 private:
  // If it was active before a restart, it must not clear and come again meanwhile.
  void await_hold_off(Duration delay) const {
    context().bus().doubt_alarm(context().name(), object().name, delay + 2 * context().period());
  }

  void report() const {
    const auto& name = object().name;
    const auto& description = object().parameters.text("description");
    Report event = state_.settled()
                       ? alarm_report(description.empty() ? name : name + ": " + description)
                       : Report{.kind = EventKind::record, .text = name + " is no longer active"};
    event.fields = {
        {"record", std::string("alarm")}, {"alarm", name}, {"active", state_.settled()}};
    context().report(event);
    if (!state_.settled()) context().bus().clear_alarm(context().name(), name);
  }

  TimedFlag state_{*this};
  Duration waited_{};
};

}  // namespace

const ObjectType& alarm_type() {
  using enum Property::Trait;
  static const ObjectType type{
      .title = "an alarm",
      .declared_as = "resource alarms",
      .count = 32,
      .parameters = {description_parameter()},
      .properties =
          TimedFlag::properties(is_default, {{"IsAsserted", Type::boolean, initialized},
                                             {"HoldOffDelay", Type::uint, writable | initialized},
                                             {"HoldOffTime", Type::uint, ticking}}),
      .methods = {method<Alarm, &Alarm::set>("Assert"), method<Alarm, &Alarm::clear>("Deassert"),
                  reload_method()},
      .make = make<Alarm>};
  return type;
}

}  // namespace polygate::slogic
