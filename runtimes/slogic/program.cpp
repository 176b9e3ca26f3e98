// A running program.

#include <algorithm>
#include <cmath>

#include "carrying.h"
#include "objects/task.h"

namespace polygate::slogic {
namespace {

/// Runs cycles: validate, advance, the tasks or a system state, publish.
class Controller final : public Program, public OnlineProgram {
 public:
  Controller(const Image& image, ProgramContext& context)
      : image_(image), runtime_(image, context), period_(context.period()) {
    for (const auto& object : image.objects) {
      runtime_.instances.push_back(object.type->make(object, runtime_));
      if (object.type == &task_type()) tasks_.push_back(&runtime_.instance<Task>(object.id));
    }
    for (auto* step : {&runtime_.validating, &runtime_.advancing, &runtime_.publishing}) {
      std::stable_sort(step->begin(), step->end(), [](const Instance* left, const Instance* right) {
        return left->object().type->rank < right->object().type->rank;
      });
    }
  }

  ScanResult scan(std::int64_t budget) override {
    if (!std::exchange(in_cycle_, true)) begin_cycle();
    std::int64_t remaining = budget;
    const auto stop = runtime_.machine.run(remaining);
    if (stop == core::Stop::out_of_budget) return {ScanResult::Next::resume, budget - remaining};
    if (stop != core::Stop::halted) throw std::logic_error("the machine stopped in mid-cycle");
    in_cycle_ = false;
    for (auto* instance : runtime_.publishing) instance->publish();
    return {ScanResult::Next::period, budget - remaining};
  }

  ProgramState state() const override {
    if (system_state_ == &image_.fail_state) return ProgramState::faulted;
    return system_state_ ? ProgramState::stopped : ProgramState::running;
  }

  Quality read(std::size_t index, Value& value) const override {
    const auto [object, property] = image_.members[index];
    value = runtime_.instance(object).value(property);
    return runtime_.instance(object).quality(property);
  }

  Status write(std::size_t index, const Value& value) override {
    const auto [object, property] = image_.members[index];
    return runtime_.instance(object).write(property, as_number(value).value_or(NAN));
  }

  Status restore(std::size_t index, const Value& value) override {
    const auto [object, property] = image_.members[index];
    runtime_.instance(object).restore(property, as_number(value).value_or(NAN));
    return {};
  }

  bool abort() override {
    runtime_.abort_requested = true;
    return true;
  }

  void halt() override {
    for (const auto& instance : runtime_.instances) instance->halt();
  }

  void hand_over() override {
    for (const auto& instance : runtime_.instances) instance->hand_over();
  }

  std::string_view busy() const override {
    return in_cycle_ ? "it is in the middle of a cycle" : "";
  }

  void capture(Snapshot& snapshot) override {
    core::capture_registers(runtime_.machine, snapshot);
    carry(core::Transfer::into(snapshot));
  }

  void adopt(const Snapshot& snapshot) override {
    core::adopt_registers(runtime_.machine, snapshot);
    carry(core::Transfer::from(snapshot));
    clear_dropped_alarms(snapshot);
  }

  void trace(Tracer* tracer) override { runtime_.machine.trace(tracer); }
  std::vector<SourceLine> where() const override {
    return in_cycle_ ? core::lines_in_progress(runtime_.machine) : std::vector<SourceLine>();
  }

 private:
  // A program that has failed is never carried over.
  void carry(const core::Transfer& transfer) {
    bool is_aborted = system_state_ == &image_.abort_state;
    transfer("controller", is_aborted, failing_, last_cycle_, runtime_.abort_requested);
    if (is_aborted) system_state_ = &image_.abort_state;
    for (const auto& instance : runtime_.instances) instance->carry(transfer);
  }

  void clear_dropped_alarms(const Snapshot& snapshot) const {
    const auto alarms = image_.objects_of(alarm_type());
    for (const auto& [key, item] : snapshot.items) {
      const auto name = key.substr(0, key.find('.'));
      if (item.type == alarm_type().title && key.ends_with(".IsActive") &&
          std::ranges::count(alarms, name, &Object::name) == 0)
        runtime_.context.bus().clear_alarm(runtime_.context.name(), name);
    }
  }

  void begin_cycle() {
    measure_time();
    const auto valid = validate();
    for (auto* instance : runtime_.advancing) instance->advance();
    if (system_state_) runtime_.instance<State>(system_state_->object).count_time();

    // Only the first of a run of failures is reported, and none leads out of a system state.
    if (!valid && !failing_ && system_state_ != &image_.fail_state) {
      runtime_.context.report(fault_report(valid.error().message));
    }
    failing_ = !valid;
    if (std::exchange(runtime_.abort_requested, false) && system_state_ != &image_.abort_state) {
      enter(image_.abort_state);
    } else if (!valid && !system_state_) {
      enter(image_.fail_state);
    } else if (system_state_) {
      runtime_.machine.start_at(system_state_->loop_address);
    } else {
      if (std::exchange(runtime_.tasks_to_start, false)) {
        for (auto* task : tasks_) task->start_if_due();
      }
      runtime_.machine.start_at(0);
    }
  }

  void measure_time() {
    const auto now = runtime_.context.scan_time();
    const auto elapsed = now - last_cycle_.value_or(now);
    runtime_.elapsed_cycles = elapsed == period_ ? 1 : elapsed / period_;
    runtime_.elapsed = elapsed;
    last_cycle_ = now;
  }

  /// Every object gets its turn, so that the good inputs stay fresh in a system state.
  Status validate() {
    Status first_failure;
    for (auto* instance : runtime_.validating) {
      if (auto status = instance->validate(); !status && first_failure)
        first_failure = std::move(status);
    }
    return first_failure;
  }

  /// No onExit block runs (section 38.1).
  void enter(const Image::SystemState& next) {
    for (auto* task : tasks_) task->change_to(0);
    if (system_state_) runtime_.instance<State>(system_state_->object).leave();
    system_state_ = &next;
    runtime_.instance<State>(next.object).enter();
    runtime_.machine.start_at(next.entry_address);
    if (&next == &image_.abort_state) runtime_.context.report(warning_report("aborted"));
  }

  const Image& image_;
  Runtime runtime_;
  Duration period_;
  std::vector<Task*> tasks_;

  /// Null while the tasks run.
  const Image::SystemState* system_state_ = nullptr;
  bool failing_ = false;
  /// A cycle has used up its budget and is to be continued.
  bool in_cycle_ = false;
  std::optional<MonoTime> last_cycle_;
};

}  // namespace

std::unique_ptr<Program> Image::instantiate(ProgramContext& context) const {
  return std::make_unique<Controller>(*this, context);
}

}  // namespace polygate::slogic
