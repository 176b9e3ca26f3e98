// Chapter 26.

#include <cmath>

#include "instance.h"
#include "output_point.h"
#include "symbols.h"

namespace polygate::slogic {
namespace {

constexpr Duration tick = std::chrono::milliseconds(10);

std::string port_conflict(const Object& output) {
  return fmt::format("{}: DIO{} is declared both as an input and as an output", output.name,
                     output.index);
}

/// `related` holds the digital input that has the same index, if there is one.
/// A pulse in a snapshot. If the next version has no output on its tag, it ends with the snapshot.
struct PassedPulse : Pinned {
  PassedPulse(ProgramContext& its_context, TagId its_tag) : context(its_context), tag(its_tag) {}
  ~PassedPulse() override {
    if (!is_orphaned) return;
    context.tags().write(
        tag, false, [&bus = context.bus(), name = context.name()](const Status& status) {
          if (!status)
            bus.publish(name, alarm_report("a pulse may still be on: " + status.error().message));
        });
  }

  ProgramContext& context;
  TagId tag;
  bool is_orphaned = false;
};

class DigitalOutput : public Instance {
 public:
  enum : std::size_t { follow_alarm = TimedFlag::size, period, duration, pulse_load, pulses_due };

  DigitalOutput(const Object& object, Runtime& runtime)
      : Instance(object, runtime),
        alarms_(runtime.image.objects_of(alarm_type())),
        output_(runtime.context, object.points[0]),
        edge_timer_(runtime.context.logic().make_timer([this] { on_edge(); })) {}

  Status validate() override {
    auto status = object().related.empty() ? check_output() : invalid(port_conflict(object()));
    connected_ = status.has_value();
    return status;
  }

  void advance() override {
    state_.count(runtime().elapsed);
    if (follow()) state_.settle();
  }

  void publish() override {
    follow();
    state_.settle();
    if (std::exchange(train_cancelled_, false)) end_train();
    if (connected_ && !next_edge_ && wide(pulses_due) >= 1) {
      next_edge_ = context().clock().monotonic();
      // An output that was on has to go off first, or its first pulse would have no edge.
      if (level_) return hold(false, 1);
      return on_edge();
    }
    drive();
  }

  /// A pulse must not stay on for ever because its program has stopped.
  void halt() override {
    output_.halt();
    const bool in_train = next_edge_.has_value();
    end_train();
    if (in_train) drive();
  }

  void carry(const core::Transfer& transfer) override {
    state_.carry(transfer, item());
    output_.carry(transfer);
    transfer(item(), connected_, level_, next_edge_, in_pulse_);
    if (transfer.adopts() && next_edge_) edge_timer_->set(*next_edge_);
    const auto tag = context().point(object().points[0]);
    auto pulse =
        !transfer.adopts() && in_pulse_ ? std::make_shared<PassedPulse>(context(), tag) : nullptr;
    transfer.share("pulse " + context().tags().spec(tag).name, pulse);
    if (pulse) pulse->is_orphaned = false;
    passed_pulse_ = pulse;
  }

  void hand_over() override {
    if (const auto pulse = passed_pulse_.lock()) pulse->is_orphaned = true;
  }

  void activate() { set_by_hand(true); }
  void deactivate() { set_by_hand(false); }

  void add_pulses() {
    if (follows() || !(real(pulse_load) > 0)) return;
    state_.set(false);
    // As the decimal that was written, so that ten loads of 0.7 make seven pulses and not six.
    const double sum =
        std::min<double>(wide(pulses_due) + widen(real(pulse_load)), core::largest_u32);
    wide(pulses_due) = std::abs(sum - std::round(sum)) < 1e-9 ? std::round(sum) : sum;
  }

  void reload_all() {
    reload();
    if (follow()) return;
    // An output cannot be active and pulse at once.
    if (flag(TimedFlag::is_active)) clear_pulses();
    state_.set(flag(TimedFlag::is_active));
  }

 private:
  bool follows() const { return integer(follow_alarm) != 0; }

  bool follow() {
    const auto alarm = std::find_if(
        alarms_.begin(), alarms_.end(),
        [this](const Object* candidate) { return candidate->index == integer(follow_alarm); });
    note_mistake(lacks_alarm_, follows() && alarm == alarms_.end(), [this] {
      return fmt::format("there is no alarm {} to follow, so it stays inactive",
                         integer(follow_alarm));
    });
    if (!follows()) return false;
    clear_pulses();
    state_.set(alarm != alarms_.end() &&
               runtime().instance((*alarm)->id).flag(TimedFlag::is_active));
    return true;
  }

  void set_by_hand(bool active) {
    if (follows()) return;
    clear_pulses();
    state_.set(active);
  }

  void clear_pulses() {
    wide(pulses_due) = 0;
    train_cancelled_ = true;
  }

  void end_train() {
    edge_timer_->cancel();
    next_edge_.reset();
    in_pulse_ = false;
  }

  void on_edge() {
    // A device that is slower than the train stretches it, and no pulse is lost.
    if (!output_.delivered()) return hold(in_pulse_, 1);
    if (in_pulse_ && integer(duration) > 0) {
      return hold(false, std::max<std::int64_t>(integer(period) - integer(duration), 1));
    }
    const double whole = std::floor(wide(pulses_due));
    if (whole < 1) {
      end_train();
      return drive();
    }
    // With no duration, the pulses run together into one.
    wide(pulses_due) -= integer(duration) > 0 ? 1 : whole;
    hold(true, integer(duration) > 0 ? integer(duration) : static_cast<std::int64_t>(whole));
  }

  // Edges keep to absolute deadlines, but after a stall they are not made up in a rush.
  void hold(bool in_pulse, std::int64_t ticks) {
    const auto now = context().clock().monotonic();
    const auto due = next_edge_.value_or(now);
    in_pulse_ = in_pulse;
    next_edge_ = (now - due < tick / 2 ? due : now) + ticks * tick;
    edge_timer_->set(*next_edge_);
    drive();
  }

  void drive() {
    if (!connected_) return;
    level_ = in_pulse_ || state_.settled();
    output_.set(level_ ? 1 : 0);
    output_.flush();
  }

  TimedFlag state_{*this};
  std::vector<const Object*> alarms_;
  core::OutputPoint output_;
  bool connected_ = false;
  bool level_ = false;
  bool lacks_alarm_ = false;

  std::unique_ptr<Timer> edge_timer_;
  /// Set while a train runs.
  std::optional<MonoTime> next_edge_;
  bool in_pulse_ = false;
  std::weak_ptr<PassedPulse> passed_pulse_;
  /// Like every change of an output, that takes effect when the cycle ends.
  bool train_cancelled_ = false;
};

void check_followed_alarm(const Object& output, Symbols& symbols) {
  const auto* const given = output.parameters.find("initial_FollowAlarm");
  if (!given || given->number == 0) return;
  if (given->number > alarm_type().count) {
    symbols.reporter().error(
        given->offset,
        fmt::format("'initial_FollowAlarm' must be from 0 to {}", alarm_type().count));
  } else if (!symbols.find(alarm_type(), static_cast<int>(given->number))) {
    symbols.reporter().warning(given->offset, fmt::format("no alarm has the index {:02}",
                                                          static_cast<int>(given->number)));
  }
}

void link(Object& output, Symbols& symbols) {
  symbols.add_point(output, {.name = fmt::format("DIO{}", output.index),
                             .other_name = output.name,
                             .type = ValueType::boolean,
                             .written = true});
  check_followed_alarm(output, symbols);
  // Section 26.2 makes this a run-time error, so the program still loads.
  if (const auto* input = symbols.find(digital_input_type(), output.index)) {
    output.related = {input->id};
    symbols.reporter().warning(output.offset,
                               port_conflict(output) + ", so the program will enter its failState");
  }
}

}  // namespace

const ObjectType& digital_output_type() {
  using enum Property::Trait;
  using Self = DigitalOutput;
  static const ObjectType type{
      .title = "a digital output",
      .declared_as = "resource digitaloutputs",
      .count = 6,
      .rank = Rank::follower,
      .parameters = {description_parameter()},
      .properties = TimedFlag::properties(is_default | initialized,
                                          {{"FollowAlarm", Type::uint, writable | initialized},
                                           {"Period", Type::uint, writable | initialized},
                                           {"Duration", Type::uint, writable | initialized},
                                           {"PulseLoad", Type::real, writable},
                                           {"PulsesDue", Type::wide, tag_only}}),
      .methods = {method<Self, &Self::activate>("Activate"),
                  method<Self, &Self::deactivate>("Deactivate"),
                  method<Self, &Self::deactivate>("ClearPulseAccum"),
                  method<Self, &Self::add_pulses>("AddPulseAccum"),
                  method<Self, &Self::add_pulses>("AddPulseAccumulation"),
                  method<Self, &Self::reload_all>("ReloadInit")},
      .link = link,
      .make = make<Self>};
  return type;
}

}  // namespace polygate::slogic
