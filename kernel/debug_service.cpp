#include <fmt/core.h>

#include <algorithm>
#include <list>

#include "polygate/calls.h"
#include "polygate/messages.h"
#include "polygate/text.h"
#include "polygate/v1/debug.pb.h"
#include "services.h"

namespace polygate {
namespace {

using namespace std::chrono_literals;

using DebugCall = ServerCall<v1::DebugProgramRequest, v1::DebugProgramResponse>;
using SteerCall = ServerCall<v1::SteerProgramRequest, v1::SteerProgramResponse>;
using InspectCall = ServerCall<v1::InspectProgramRequest, v1::InspectProgramResponse>;
using Steering = v1::SteerProgramRequest;

constexpr Duration usual_patience = 2min;
constexpr Duration review_interval = 100ms;
constexpr int most_breakpoints = 256;
constexpr std::size_t most_locals = 1000;

void add_line(google::protobuf::RepeatedPtrField<v1::SourceLine>& lines, const SourceLine& place) {
  auto& line = *lines.Add();
  line.set_file(printable(place.file));
  line.set_line(place.line);
}

v1::Inspection inspection_of(const ProgramSlot& slot) {
  v1::Inspection inspection;
  inspection.set_paused(slot.is_paused());
  if (slot.online() == nullptr || slot.halted()) return inspection;
  for (const auto& place : slot.online()->where()) add_line(*inspection.mutable_stack(), place);
  for (auto& [name, value] : slot.online()->locals()) {
    if (static_cast<std::size_t>(inspection.locals_size()) == most_locals) break;
    if (auto* text = std::get_if<std::string>(&value))
      text->resize(first_characters(*text, 1000).size());
    auto& local = *inspection.add_locals();
    local.set_name(name);
    *local.mutable_value() = to_message(value);
  }
  return inspection;
}

Result<std::set<SourceLine>> place_breakpoints(const v1::Breakpoints& asked,
                                               const OnlineCode& code) {
  if (asked.lines_size() > most_breakpoints)
    return invalid(fmt::format("a program takes at most {} breakpoints", most_breakpoints));
  const auto lines = asked.lines().empty() ? std::vector<SourceLine>() : code.lines();
  std::set<SourceLine> placed;
  for (const auto& wish : asked.lines()) {
    const SourceLine* next = nullptr;
    for (const auto& one : lines) {
      if (static_cast<std::uint32_t>(one.line) >= wish.line() &&
          same_ignoring_case(one.file, wish.file()) && (next == nullptr || one.line < next->line))
        next = &one;
    }
    if (next == nullptr) {
      return invalid(fmt::format("{} has no statement from line {} on",
                                 wish.file().empty() ? "the program" : in_quotes(wish.file()),
                                 wish.line()));
    }
    placed.insert(*next);
  }
  return placed;
}

class Session final : public Debugger {
 public:
  Session(Kernel& kernel, ProgramSlot& slot, DebugCall call, std::uint64_t id, Duration patience,
          std::set<SourceLine> breakpoints)
      : kernel_(kernel),
        slot_(&slot),
        name_(slot.loaded()->definition.name),
        call_(std::move(call)),
        id_(id),
        patience_(patience),
        breakpoints_(std::move(breakpoints)) {
    if (call_.request().pause()) stop_depth_ = SIZE_MAX;
    slot.debug(this);
    report();
  }
  ~Session() override {
    if (slot_) slot_->debug(nullptr);
  }

  bool belongs_to(const SteerCall& call) const {
    return slot_ != nullptr && call.request().session() == id_ &&
           call.caller().name == call_.caller().name;
  }

  void finish() const { call_.finish({}); }

  /// False once it is over.
  bool review() {
    if (slot_ == nullptr || call_.cancelled()) {
      call_.finish(slot_ ? Status()
                         : failure(ErrorCode::aborted, "the program has been replaced or removed"));
      return false;
    }
    if (!slot_->is_paused() || kernel_.clock.monotonic() < last_sign_ + patience_) return true;
    call_.finish(
        failure(ErrorCode::deadline_exceeded,
                "the program runs on, since no order has come for " + format_duration(patience_)));
    return false;
  }

  Result<v1::SteerProgramResponse> steer(const Steering& request) {
    const auto action = request.action();
    if (!Steering::Action_IsValid(action)) return invalid("the action is not known");
    if (action != Steering::ACTION_UNSPECIFIED && action != Steering::ACTION_PAUSE &&
        !slot_->is_paused())
      return failure(ErrorCode::failed_precondition, "the program is not paused");
    if (request.has_breakpoints()) {
      auto placed = place_breakpoints(request.breakpoints(), *slot_->loaded()->online());
      if (!placed) return failure(placed.error());
      breakpoints_ = std::move(*placed);
    }
    last_sign_ = kernel_.clock.monotonic();
    if (action == Steering::ACTION_STEP ||
        (action == Steering::ACTION_PAUSE && !slot_->is_paused()))
      stop_depth_ = SIZE_MAX;
    if (action == Steering::ACTION_NEXT) stop_depth_ = depth_;
    if (action != Steering::ACTION_UNSPECIFIED && action != Steering::ACTION_PAUSE) slot_->run_on();
    v1::SteerProgramResponse response;
    for (const auto& place : breakpoints_)
      add_line(*response.mutable_breakpoints()->mutable_lines(), place);
    return response;
  }

 private:
  bool stops_at(const Statement& statement) override {
    const bool stops = (stop_depth_ && statement.depth <= *stop_depth_) ||
                       (statement.begins_line && breakpoints_.contains(statement.place));
    if (stops) stop_depth_.reset();
    depth_ = statement.depth;
    return stops;
  }

  void note_pause(bool is_paused) override {
    last_sign_ = kernel_.clock.monotonic();
    if (is_paused) {
      kernel_.bus.publish(
          name_, condition_report("paused", call_.caller().name + " has paused it in a debugger"));
    } else {
      kernel_.bus.clear_alarm(name_, "paused");
    }
    report();
  }

  void note_detached() override {
    slot_ = nullptr;
    breakpoints_.clear();
  }

  void report() const {
    v1::DebugProgramResponse response;
    response.set_session(id_);
    for (const auto& place : breakpoints_)
      add_line(*response.mutable_breakpoints()->mutable_lines(), place);
    *response.mutable_inspection() = inspection_of(*slot_);
    call_.send(std::move(response));
  }

  Kernel& kernel_;
  /// Null once the program is gone.
  ProgramSlot* slot_;
  std::string name_;
  DebugCall call_;
  std::uint64_t id_;
  Duration patience_;
  MonoTime last_sign_;
  /// They refer to the program's code.
  std::set<SourceLine> breakpoints_;
  /// Stop at the next statement that lies no deeper.
  std::optional<std::size_t> stop_depth_;
  std::size_t depth_ = 0;
};

class DebugService : public Pinned {
 public:
  DebugService(Kernel& kernel, ProgramSet& programs)
      : kernel_(kernel),
        programs_(programs),
        timer_(kernel.logic.make_timer([this] { review(); })) {
    add(&DebugService::debug);
    add(&DebugService::steer);
    add(&DebugService::inspect);
    kernel.stages.await(Stage::stopping, [this] { sessions_.clear(); });
  }

 private:
  template <class Request, class Response>
  void add(void (DebugService::*handler)(const ServerCall<Request, Response>&)) {
    methods_.push_back(serve_on(kernel_.logic, kernel_.bus, *this, handler));
  }

  Result<ProgramSlot*> slot_for(const Caller& caller, const std::string& name) const {
    auto* const slot = programs_.find_slot(name);
    if (slot == nullptr)
      return failure(ErrorCode::not_found, "there is no program " + in_quotes(name));
    const auto role = slot->loaded()->code->description.view_source.value_or(Role::admin);
    if (auto allowed = require_role(caller, role, "looking into this program"); !allowed)
      return failure(allowed.error());
    return slot;
  }

  Status open(const DebugCall& call) {
    const auto& request = call.request();
    const auto slot = slot_for(call.caller(), request.name());
    if (!slot) return failure(slot.error());
    const auto* const code = (*slot)->loaded()->online();
    if (code == nullptr) return failure(ErrorCode::unimplemented, "its dialect has no debugger");
    if ((*slot)->is_debugged())
      return failure(ErrorCode::failed_precondition, "somebody is debugging it already");
    const auto patience =
        request.has_patience() ? from_message(request.patience()) : usual_patience;
    if (patience < 1s || patience > 1h) return invalid("the patience must be from 1s to 1h");
    auto breakpoints = place_breakpoints(request.breakpoints(), *code);
    if (!breakpoints) return failure(breakpoints.error());
    sessions_.emplace_back(kernel_, **slot, call, ++last_session_, patience,
                           std::move(*breakpoints));
    // The dispatcher's own record comes only when the stream ends.
    kernel_.bus.publish(call.caller().name,
                        {EventKind::audit, Severity::info, "begins to debug " + request.name()});
    return {};
  }

  void debug(const DebugCall& call) {
    review();
    if (const auto opened = open(call); !opened) call.finish(opened);
    review();
  }

  void steer(const SteerCall& call) {
    const auto session = std::find_if(sessions_.begin(), sessions_.end(),
                                      [&](const Session& one) { return one.belongs_to(call); });
    if (session == sessions_.end())
      return call.finish(failure(ErrorCode::not_found, "you have no such session"));
    if (call.request().action() != Steering::ACTION_END)
      return call.reply(session->steer(call.request()));
    session->finish();
    sessions_.erase(session);
    call.reply(v1::SteerProgramResponse());
  }

  void inspect(const InspectCall& call) {
    const auto slot = slot_for(call.caller(), call.request().name());
    if (!slot) return call.finish(failure(slot.error()));
    v1::InspectProgramResponse response;
    *response.mutable_inspection() = inspection_of(**slot);
    call.reply(std::move(response));
  }

  void review() {
    sessions_.remove_if([](Session& session) { return !session.review(); });
    if (!sessions_.empty()) timer_->set(kernel_.clock.monotonic() + review_interval);
  }

  Kernel& kernel_;
  ProgramSet& programs_;
  std::unique_ptr<Timer> timer_;
  std::list<Session> sessions_;
  std::uint64_t last_session_ = 0;
  std::vector<Registration> methods_;
};

}  // namespace

std::unique_ptr<Pinned> serve_debugging(Kernel& kernel, ProgramSet& programs) {
  return std::make_unique<DebugService>(kernel, programs);
}

}  // namespace polygate
