#include "program_slot.h"

#include <fmt/core.h>

#include <algorithm>
#include <random>

#include "outputs.h"
#include "polygate/text.h"

namespace polygate {
namespace {

using namespace std::chrono_literals;

// How soon a scan that used up its budget goes on, and how often unpolled points are looked at.
constexpr Duration short_pause = 10ms;
// A driver that never reports, because it failed to start, must not hold programs back for ever.
constexpr Duration longest_wait_for_points = 1min;
// Budgets that a program may spend on its emergency stop when it is about to be halted.
constexpr int most_turns_for_abort = 100;

// FNV-1a, which unlike std::hash is the same on every machine.
std::uint64_t seed_from(std::string_view name) {
  std::uint64_t hash = 0xCBF29CE484222325;
  for (const char byte : name) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001B3;
  return hash;
}

}  // namespace

ProgramSlot::ProgramSlot(Kernel& kernel)
    : kernel_(kernel), timer_(kernel.logic.make_timer([this] { on_timer(); })) {
  for (std::size_t type = 0; type < scratch_.size(); ++type) {
    scratch_[type] = zero_of(static_cast<ValueType>(type));
  }
}

ProgramSlot::~ProgramSlot() {
  halt(Phase::halted);
  if (debugger_) debugger_->note_detached();
}

void ProgramSlot::install(std::shared_ptr<const LoadedProgram> program, bool deployed) {
  retire();
  if (debugger_) std::exchange(debugger_, nullptr)->note_detached();
  notice_fault_ = nullptr;
  tags_.reset();
  loaded_ = std::move(program);
  deployed_ = deployed;
  points_.clear();
  for (const auto& tag : loaded_->point_tags) points_.push_back(kernel_.tags.resolve(tag));
  instantiate();
  define_tags();
  set_write_roles();
  claim_outputs();
}

void ProgramSlot::claim_outputs() {
  auto outputs = outputs_of(*loaded_, kernel_.site, kernel_.tags);
  was_running_ = outputs.empty() ? std::nullopt : std::optional(is_running());
  drives_outputs_ = {};
  drives_outputs_ = kernel_.safe_values.add_driver(*this, std::move(outputs));
  kernel_.safe_values.review_soon();
}

TagSpec ProgramSlot::tag_spec(std::size_t index) const {
  const auto& variables = loaded_->code->variables;
  if (index == variables.size())
    return {.name = loaded_->tag_name(index), .type = ValueType::text, .kind = TagKind::variable};
  const auto& variable = variables[index];
  return {.name = loaded_->tag_name(index),
          .type = variable.type,
          .kind = TagKind::variable,
          .unit = variable.unit,
          .writable = variable.writable,
          .retained = variable.retained,
          .alias_of = variable.alias_of.empty() ? "" : name() + "/" + variable.alias_of,
          .ticking = variable.ticking};
}

void ProgramSlot::define_tags() {
  const auto count = loaded_->code->variables.size();
  tags_ =
      kernel_.tags.make_lazy_group(*this, [this](std::size_t index) { return tag_spec(index); });
  tags_->set_placeholders(count);
  for (std::size_t index = 0; index <= count; ++index) tags_->define(tag_spec(index)).value();
}

// A variable may be listed more than once, and then the lowest role will do.
void ProgramSlot::set_write_roles() {
  std::map<std::string_view, Role> roles;
  for (const auto& section : loaded_->code->description.sections) {
    for (const auto& group : section.groups) {
      for (const auto& item : group.items) {
        if (!item.write && section.layout != ProgramDescription::Layout::user_fields) continue;
        const auto role = item.write.value_or(Role::admin);
        auto& lowest = roles.try_emplace(item.variable, role).first->second;
        lowest = std::min(lowest, role);
      }
    }
  }
  for (const auto& [variable, role] : roles)
    kernel_.tags.set_write_role(fmt::format("{}/{}", name(), variable), role);
}

void ProgramSlot::instantiate() {
  was_started_ = has_state_ = is_traced_ = has_had_faulty_lines_ = false;
  figures_ = {};
  fault_.clear();
  touched_ = clock().wall();
  random_state_ = seed_from(name());
  if (!kernel_.environment.simulated()) random_state_ += std::random_device()();

  contain([this] {
    program_ = loaded_->code->instantiate(*this);
    const auto& variables = loaded_->code->variables;
    for (std::size_t index = 0; index < variables.size(); ++index) {
      const auto& variable = variables[index];
      if (!variable.retained) continue;
      const auto saved = kernel_.retainer.saved(name() + "/" + variable.name, variable.type);
      if (const auto restored = saved ? program_->restore(index, *saved) : Status(); !restored) {
        report(warning_report("a retained value is not used: " + restored.error().message));
      }
    }
  });
  update_tracing();
}

void ProgramSlot::finish_abort() {
  for (int turn = 0; scans_owed_ > 0 && turn < most_turns_for_abort; ++turn)
    contain([this] { scan(); });
}

void ProgramSlot::retire() {
  finish_abort();
  halt(Phase::halted);
  if (!program_) return;
  const auto& variables = loaded_->code->variables;
  for (std::size_t index = 0; index < variables.size(); ++index) {
    if (variables[index].retained) kernel_.retainer.collect(tags_->id(index));
  }
  program_.reset();
}

void ProgramSlot::halt(Phase next) {
  const bool was_live = live();
  phase_ = next;
  scans_owed_ = 0;
  aborted_in_advance_ = false;
  wake_.reset();
  timer_->cancel();
  starting_ = {};
  checkpoint_due_.reset();
  if (std::exchange(hold_, HeldBy::nobody) == HeldBy::debugger) debugger_->note_pause(false);
  if (was_live) contain([this] { program_->halt(); });
}

void ProgramSlot::start(MonoTime first_scan) {
  if (was_started_ || phase_ == Phase::crashed || !program_) {
    retire();
    tags_->set_placeholders(loaded_->code->variables.size());
    instantiate();
  }
  was_started_ = true;
  if (phase_ != Phase::crashed) {
    phase_ = Phase::awaiting_points;
    starting_ = kernel_.stages.delay_running();
    doubt_alarms();
    due_ = next_due_ = first_scan + loaded_->traits().phase;
    timer_->set(next_due_);
  }
  publish();
}

Status ProgramSlot::set_going() {
  Status outcome;
  const auto variable = loaded_->traits().start_variable;
  if (variable && live() && state() == ProgramState::stopped)
    write(*variable, true, [&](const Status& status) { outcome = status; });
  return outcome;
}

void ProgramSlot::stop() {
  finish_abort();
  halt(Phase::halted);
  publish();
}

bool ProgramSlot::abort() {
  if (std::exchange(aborted_in_advance_, false)) return true;
  bool handled = false;
  if (program_) contain([&] { handled = program_->abort(); });
  if (handled && !live()) {
    start(clock().monotonic());
    contain([&] { handled = program_ != nullptr && program_->abort(); });
  }
  if (!handled || phase_ == Phase::crashed) {
    stop();
    return false;
  }
  scans_owed_ = phase_ == Phase::preempted ? 2 : 1;
  run_on();
  return true;
}

ProgramState ProgramSlot::state() const {
  if (phase_ == Phase::crashed) return ProgramState::faulted;
  return phase_ == Phase::halted ? ProgramState::stopped : program_->state();
}

ProgramSummary ProgramSlot::summary() const {
  return {name(),   loaded_->definition.dialect,
          state(),  state() == ProgramState::faulted ? fault_ : "",
          period(), deployed_,
          figures_, is_paused()};
}

// A program that starts afresh does not know what it had raised, and needs some scans to find out.
void ProgramSlot::doubt_alarms() {
  kernel_.bus.doubt_alarm(name(), "", longest_wait_for_points + 3 * period());
}

void ProgramSlot::on_timer() {
  if (phase_ == Phase::awaiting_points) {
    if (!points_are_ready() && next_due_ - due_ < longest_wait_for_points) {
      next_due_ += short_pause;
      return timer_->set(next_due_);
    }
    starting_ = {};
  }
  keep_forces();
  contain([this] { scan(); });
  keep_forces();
  publish();
  tags_->set_placeholders(0);
  after_turn();
}

bool ProgramSlot::points_are_ready() const {
  for (std::size_t index = 0; index < points_.size(); ++index) {
    if (kernel_.tags.awaits_first_poll(loaded_->traits().found_tag(index).value_or(points_[index])))
      return false;
  }
  return true;
}

void ProgramSlot::scan() {
  const auto began = clock().monotonic();
  if (phase_ != Phase::preempted) {
    due_ = next_due_;
    wake_.reset();
    figures_.greatest_lateness = std::max(figures_.greatest_lateness, began - due_);
  }
  phase_ = Phase::periodic;
  has_state_ = true;
  const auto result = program_->scan(loaded_->definition.budget);

  const auto ended = clock().monotonic();
  figures_.last_instructions = result.instructions;
  figures_.total_time += ended - began;
  figures_.longest_time = std::max(figures_.longest_time, ended - began);
  schedule(result.next, ended);
}

void ProgramSlot::schedule(ScanResult::Next next, MonoTime now) {
  if (next == ScanResult::Next::resume) {
    phase_ = Phase::preempted;
    if (hold_ != HeldBy::nobody) return;
    ++figures_.preempted;
    return timer_->set(now + std::min(period(), short_pause));
  }
  ++figures_.scans;
  hold_ = HeldBy::nobody;
  if (scans_owed_ > 0) --scans_owed_;
  if (next == ScanResult::Next::idle) {
    phase_ = Phase::idle;
    if (const auto wake = std::exchange(wake_, {})) wake_at(*wake);
    return;
  }
  // After a delay, the latest scan that is due runs at once; those before it are left out.
  const auto periods = now - due_ < period() ? 1 : (now - due_) / period();
  figures_.missed += periods - 1;
  next_due_ = due_ + periods * period();
  timer_->set(next_due_);
}

// Deadlines are whole periods from the first scan, so they never drift.
MonoTime ProgramSlot::period_from(MonoTime time) const {
  return due_ + std::max<std::int64_t>(1, (time - due_ + period() - 1us) / period()) * period();
}

void ProgramSlot::wake_at(MonoTime time) {
  if (wake_ && *wake_ <= time) return;
  wake_ = time;
  if (phase_ != Phase::idle) return;
  next_due_ = period_from(std::max(time, clock().monotonic()));
  timer_->set(next_due_);
}

void ProgramSlot::publish() {
  touched_ = clock().wall();
  tags_->refresh_watched();
  if (was_running_ && std::exchange(*was_running_, is_running()) != is_running())
    kernel_.safe_values.note_change(*this);
  if (notice_fault_ && state() == ProgramState::faulted) note_fault();
}

void ProgramSlot::refresh(std::size_t index) {
  const auto& variables = loaded_->code->variables;
  if (index == variables.size()) {
    auto& text = scratch_[static_cast<std::size_t>(ValueType::text)];
    std::get<std::string>(text) = program_state_names[static_cast<std::size_t>(state())];
    return tags_->update(index, text, Quality::good, touched_);
  }
  if (!program_) return tags_->set_quality(index, Quality::bad, touched_);
  auto& value = scratch_[static_cast<std::size_t>(variables[index].type)];
  const auto quality = program_->read(index, value);
  tags_->update(index, value, quality, touched_);
}

void ProgramSlot::write(std::size_t index, const Value& value, WriteDone done) {
  Status written = failure(ErrorCode::failed_precondition,
                           fmt::format("the program {} has failed", in_quotes(name())));
  if (program_) contain([&] { written = program_->write(index, value); });
  publish();
  done(written);
}

void ProgramSlot::report(const Report& report) {
  kernel_.bus.publish(name(), report);
  if (report.kind != EventKind::fault) return;
  fault_ = report.text;
  if (std::ranges::count(report.fields, "line", &Report::Field::name) == 0) return;
  has_had_faulty_lines_ = true;
  if (notice_fault_ && notices_lines_) note_fault();
}

// SplitMix64: eight bytes of state, and the same numbers on every machine.
std::uint64_t ProgramSlot::random() {
  std::uint64_t mixed = random_state_ += 0x9E3779B97F4A7C15;
  mixed = (mixed ^ (mixed >> 30U)) * 0xBF58476D1CE4E5B9;
  mixed = (mixed ^ (mixed >> 27U)) * 0x94D049BB133111EB;
  return mixed ^ (mixed >> 31U);
}

}  // namespace polygate
