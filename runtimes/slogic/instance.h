#pragma once

#include <fmt/core.h>

#include "arithmetic.h"
#include "image.h"
#include "machine.h"
#include "polygate/text.h"

namespace polygate::slogic {

/// What the objects of one running program share.
class Runtime : public Pinned {
 public:
  Runtime(const Image& compiled, ProgramContext& program_context)
      : image(compiled), context(program_context), machine(compiled.module, this) {}

  template <class Kind = Instance>
  Kind& instance(std::size_t id) const {
    return static_cast<Kind&>(*instances[id]);
  }

  /// When the cycle was due, so that a late one cannot see a second twice or not at all.
  WallTime cycle_time() const {
    return context.clock().wall() - (context.clock().monotonic() - context.scan_time());
  }

  const Image& image;
  ProgramContext& context;
  core::Machine machine;
  /// By object id.
  std::vector<std::unique_ptr<Instance>> instances;
  /// Those that have work in each step of a cycle.
  std::vector<Instance*> validating;
  std::vector<Instance*> advancing;
  std::vector<Instance*> publishing;

  /// Since the cycle before; nothing in the first. More than one period only if cycles were missed.
  Duration elapsed{};
  std::int64_t elapsed_cycles = 0;
  bool abort_requested = false;
  /// Some task is to enter its initial state in the next cycle.
  bool tasks_to_start = true;
};

/// One object of a running program. Its properties live in the machine's registers, where the
/// program's code reads and writes them directly.
class Instance : public Pinned {
 public:
  Instance(const Object& object, Runtime& runtime)
      : object_(object),
        runtime_(runtime),
        slots_(runtime.machine.state().slots.data() + object.first_slot) {}

  // The steps of a cycle. Each is taken for all objects before the next, and the tasks run between
  // advance() and publish().

  /// Reads inputs. An error sends the program to its failState.
  virtual Status validate() { return {}; }
  virtual void advance() {}
  virtual void publish() {}

  /// No cycle will follow.
  virtual void halt() {}
  /// In place of halt(), when another version goes on.
  virtual void hand_over() {}
  /// What it holds besides its properties, to or from another version of the program.
  virtual void carry(const core::Transfer& /*transfer*/) {}

  virtual Quality quality(std::size_t /*property*/) const { return Quality::good; }
  /// A write from outside, which must fit the property.
  virtual Status write(std::size_t property, double number);
  /// A retained value, before the first cycle.
  virtual void restore(std::size_t property, double number) { store(property, number); }

  /// The method ReloadInit().
  void reload();

  const Object& object() const { return object_; }
  /// Of a uint or a bool.
  std::int64_t& integer(std::size_t property) const { return slots_[property].integer; }
  bool flag(std::size_t property) const { return integer(property) != 0; }
  void set_flag(std::size_t property, bool value) const { integer(property) = value ? 1 : 0; }
  float& real(std::size_t property) const { return slots_[property].f32; }
  double& wide(std::size_t property) const { return slots_[property].f64; }
  void set_seconds(std::size_t property, Duration time) const {
    integer(property) = std::min<std::int64_t>(time / std::chrono::seconds(1), core::largest_u32);
  }
  /// Of any type, as a tag shows it.
  Value value(std::size_t property) const;

 protected:
  Runtime& runtime() const { return runtime_; }
  ProgramContext& context() const { return runtime_.context; }
  /// For carry().
  std::string item() const { return fmt::format("{} {}", object_.type->title, object_.name); }
  /// Of its first point.
  TagId tag() const { return context().point(object_.points[0]); }

  void count(std::size_t property, std::int64_t more) const {
    integer(property) = std::min(integer(property) + more, core::largest_u32);
  }

  /// A failed validation, such as "Door: the tag 'DIO1' does not exist".
  tl::unexpected<Error> refuse(std::string_view problem) const;
  Result<double> read_input() const;
  /// An output whose device cannot be reached still passes: its writes are retried.
  Status check_output() const;
  /// Fails for a system object that the options take away from the program.
  Status check_enabled() const;

  /// A mistake of the program that it outlives. Reported only as `present` turns true.
  template <class Describe>
  void note_mistake(bool& reported, bool present, const Describe& describe) const {
    if (!std::exchange(reported, present) && present) {
      context().report(
          {EventKind::fault, Severity::warning, fmt::format("{}: {}", object_.name, describe())});
    }
  }

 private:
  void store(std::size_t property, double number) const;

  const Object& object_;
  Runtime& runtime_;
  core::Slot* slots_;
};

/// A flag with the seconds for which it has been true or false: three properties in a row.
class TimedFlag {
 public:
  static constexpr std::size_t size = 3;
  enum : std::size_t { is_active, active_time, inactive_time };

  /// Puts the three before the type's other properties.
  static std::vector<Property> properties(unsigned flag_traits,
                                          std::initializer_list<Property> others);

  explicit TimedFlag(const Instance& owner, std::size_t first = 0) : owner_(owner), first_(first) {}

  /// As of the last settle().
  bool settled() const { return settled_; }

  /// The times show a change at once, but come back if it is undone before settle().
  void set(bool value) const {
    owner_.set_flag(first_ + is_active, value);
    owner_.set_seconds(first_ + active_time, value && settled_ ? held_ : Duration());
    owner_.set_seconds(first_ + inactive_time, !value && !settled_ ? held_ : Duration());
  }

  void count(Duration elapsed) {
    held_ += elapsed;
    set(current());
  }

  void carry(const core::Transfer& transfer, const std::string& item) {
    transfer(item + " flag", settled_, held_);
  }

  /// Says whether the flag has changed since the last call.
  bool settle() {
    if (current() == settled_) return false;
    settled_ = current();
    held_ = {};
    set(settled_);
    return true;
  }

 private:
  bool current() const { return owner_.flag(first_ + is_active); }

  const Instance& owner_;
  std::size_t first_;
  bool settled_ = false;
  Duration held_{};
};

/// A row of a table of methods: `method<Timer, &Timer::start>("Start")`.
template <class Kind, auto Function>
Method method(std::string_view name) {
  return {name, [](Instance& instance) { (static_cast<Kind&>(instance).*Function)(); }};
}

inline Method reload_method() { return method<Instance, &Instance::reload>("ReloadInit"); }

/// Enters the instance for those steps of a cycle that its class overrides.
template <class Kind>
std::unique_ptr<Instance> make(const Object& object, Runtime& runtime) {
  auto instance = std::make_unique<Kind>(object, runtime);
  const auto enlist = [&](auto own_step, auto default_step, std::vector<Instance*>& list) {
    if (!std::is_same_v<decltype(own_step), decltype(default_step)>) list.push_back(instance.get());
  };
  enlist(&Kind::validate, &Instance::validate, runtime.validating);
  enlist(&Kind::advance, &Instance::advance, runtime.advancing);
  enlist(&Kind::publish, &Instance::publish, runtime.publishing);
  return instance;
}

}  // namespace polygate::slogic
