// The part of program_slot.h that changes, resumes and debugs a program while it runs.

#include "program_messages.h"
#include "program_slot.h"

namespace polygate {
namespace {

// Beyond this, going on from the last snapshot would repeat too much.
constexpr int most_missed_checkpoints = 3;
// In the place of a snapshot, none of which begins with this byte: it and why there is none.
constexpr char no_snapshot = '\0';

}  // namespace

std::string checkpoint_key(const std::string& program) { return "resume/" + program; }

std::string_view ProgramSlot::lacks_state_for(const LoadedProgram& next) const {
  if (halted()) return "it is stopped";
  if (state() == ProgramState::faulted && (online() == nullptr || !online()->can_recover()))
    return "it has faulted";
  if (!has_state_) return "it has not run yet";
  return online() == nullptr && next.online() == nullptr
             ? "its dialect cannot change it while it runs"
             : "";
}

std::string_view ProgramSlot::come_to_rest() {
  if (aborting()) return "it is being aborted";
  const auto reason = online() ? online()->busy() : "";
  if (reason.empty()) return {};
  if (is_paused()) return "a debugger has paused it in the middle of a scan";
  seeks_rest_ = true;
  update_tracing();
  run_on();
  // A simulation's clock stands still meanwhile.
  if (kernel_.environment.simulated() && phase_ == Phase::preempted) on_timer();
  return reason;
}

void ProgramSlot::end_rest() {
  seeks_rest_ = false;
  update_tracing();
  if (hold_ == HeldBy::rest) run_on();
}

Snapshot ProgramSlot::capture() {
  Snapshot snapshot{clock().monotonic()};
  if (online()) online()->capture(snapshot);
  return snapshot;
}

void ProgramSlot::replace(std::shared_ptr<const LoadedProgram> program, bool deployed,
                          const Snapshot& snapshot, bool recovers) {
  const auto figures = figures_;
  const auto fault = fault_;
  const bool awaits_points = phase_ == Phase::awaiting_points;
  const auto first_due = next_due_;
  // One that is scanned every period is owed its next scan. Any other gets one soon, to say what it
  // wants.
  const auto reference = phase_ == Phase::periodic ? due_ + Duration(1) : clock().monotonic();
  const auto smoothing = kernel_.tags.smooth_over(*tags_);
  contain([this] { online()->hand_over(); });
  phase_ = Phase::halted;
  install(std::move(program), deployed);
  if (phase_ == Phase::crashed) return publish();

  was_started_ = has_state_ = true;
  figures_ = figures;
  fault_ = fault;
  phase_ = awaits_points ? Phase::awaiting_points : Phase::periodic;
  next_due_ =
      awaits_points ? first_due : period_from(std::max(reference, clock().monotonic() - period()));
  timer_->set(next_due_);
  contain([&] {
    online()->adopt(snapshot);
    if (recovers) online()->recover();
  });
  keep_forces();
  publish();
  tags_->set_placeholders(0);
}

Status ProgramSlot::resume(const std::string& stored, MonoTime first_scan) {
  if (stored.starts_with(no_snapshot))
    return invalid("when the gateway went down, " + stored.substr(1));
  auto snapshot = read_snapshot(stored, loaded_->definition.dialect);
  if (!snapshot) return failure(snapshot.error());
  if (const auto plan = loaded_->online()->plan(*snapshot); !plan.obstacles.empty())
    return invalid(plan.obstacles.front());
  start(first_scan);
  if (phase_ == Phase::crashed) return {};
  has_state_ = true;
  snapshot->origin = next_due_ - period();
  contain([&] { online()->adopt(*snapshot); });
  publish();
  return {};
}

// The time for which the gateway is down does not count, so a snapshot's origin is its last scan.
void ProgramSlot::checkpoint() {
  if (!loaded_->definition.resume || halted() || !has_state_) return;
  if (!lacks_state_for(*loaded_).empty()) return forget_checkpoint();
  const auto now = clock().monotonic();
  if (online()->busy().empty()) {
    checkpoint_due_.reset();
    Snapshot snapshot{phase_ == Phase::awaiting_points ? due_ - period()
                                                       : std::max(due_, now - period())};
    online()->capture(snapshot);
    save_checkpoint(serialize(snapshot, loaded_->definition.dialect));
  } else {
    checkpoint_due_ = checkpoint_due_.value_or(now);
    if (now - checkpoint_due_.value_or(now) >
        most_missed_checkpoints * kernel_.site.info.sync_interval)
      save_checkpoint(no_snapshot + std::string(online()->busy()));
  }
  update_tracing();
}

bool ProgramSlot::stop_for_resuming(bool at_once) {
  if (!loaded_->definition.resume || halted()) return true;
  const std::string busy(lacks_state_for(*loaded_).empty() ? come_to_rest() : "");
  if (!busy.empty() && !at_once) return false;
  busy.empty() ? checkpoint() : save_checkpoint(no_snapshot + busy);
  stop();
  return true;
}

void ProgramSlot::forget_checkpoint() { save_checkpoint(std::nullopt); }

void ProgramSlot::save_checkpoint(const std::optional<std::string>& bytes) {
  const auto hash = std::hash<std::optional<std::string>>()(bytes);
  if (std::exchange(checkpoint_hash_, hash) != hash)
    kernel_.retainer.save_record(std::string(kernel_source), checkpoint_key(name()), bytes);
}

void ProgramSlot::debug(Debugger* debugger) {
  run_on();
  debugger_ = debugger;
  update_tracing();
}

void ProgramSlot::run_on() {
  const auto before = std::exchange(hold_, HeldBy::nobody);
  if (before != HeldBy::nobody) timer_->set(clock().monotonic());
  if (before == HeldBy::debugger) debugger_->note_pause(false);
}

void ProgramSlot::update_tracing() {
  const bool wanted = debugger_ != nullptr || seeks_rest_ || checkpoint_due_.has_value();
  if (online() != nullptr && std::exchange(is_traced_, wanted) != wanted)
    online()->trace(wanted ? this : nullptr);
}

// Nothing holds up an emergency stop.
bool ProgramSlot::stops_at(const Statement& statement) {
  if (hold_ != HeldBy::nobody || aborting()) return hold_ != HeldBy::nobody;
  if (debugger_ != nullptr && debugger_->stops_at(statement)) {
    hold_ = HeldBy::debugger;
  } else if ((seeks_rest_ || checkpoint_due_) && online()->busy().empty()) {
    hold_ = HeldBy::rest;
  }
  return hold_ != HeldBy::nobody;
}

void ProgramSlot::after_turn() {
  if (checkpoint_due_) checkpoint();
  if (hold_ == HeldBy::rest && !seeks_rest_) run_on();
  if (is_paused()) debugger_->note_pause(true);
}

void ProgramSlot::watch_for_fault(std::function<void(const std::string&)> notice, bool of_lines) {
  notice_fault_ = std::move(notice);
  notices_lines_ = of_lines;
  // It may have had its first scan already.
  if (state() == ProgramState::faulted || (of_lines && has_had_faulty_lines_)) note_fault();
}

void ProgramSlot::note_fault() { std::exchange(notice_fault_, nullptr)(fault_); }

// Before and after each turn. Within one, the program may see what it has assigned itself.
void ProgramSlot::keep_forces() {
  if (kernel_.tags.forces().empty() || !program_) return;
  const auto& variables = loaded_->code->variables;
  for (const auto& [id, force] : kernel_.tags.forces()) {
    const auto index = kernel_.tags.index_in(*tags_, id);
    if (index < variables.size()) keep_force(index, force.value);
  }
}

void ProgramSlot::keep_force(std::size_t index, const Value& forced) {
  auto& value = scratch_[forced.index()];
  if (program_->read(index, value) == Quality::good && same_value(value, forced)) return;
  // It has taken this value before, and there is nobody to tell if it does not now.
  contain([&] { static_cast<void>(program_->write(index, forced)); });
}

}  // namespace polygate
