#include "rollout_step.h"

#include <fmt/core.h>

#include <sstream>

#include "polygate/messages.h"
#include "polygate/text.h"
#include "polygate/v1/gateway.pb.h"
#include "tunnel.h"
#include "waiting_client.h"

namespace polygate::collector {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t slow_link_bytes_a_second = 4 << 10;

bool is_of_the_link(const Error& error) {
  if (error.message.starts_with(link::gateways_own)) return false;
  return error.code == ErrorCode::unavailable || error.code == ErrorCode::deadline_exceeded ||
         error.code == ErrorCode::cancelled;
}

[[noreturn]] void fault(const std::string& text) {
  throw Refusal(ErrorCode::failed_precondition, text);
}

[[noreturn]] void fault(const google::protobuf::RepeatedPtrField<v1::Diagnostic>& diagnostics) {
  for (const auto& one : diagnostics) {
    if (one.is_error()) fault(fmt::format("{}:{}: {}", one.file(), one.line(), one.message()));
  }
  fault("the gateway has not taken it");
}

std::string first_warning(const google::protobuf::RepeatedPtrField<v1::Diagnostic>& diagnostics) {
  return diagnostics.empty() ? "" : "warning: " + diagnostics[0].message();
}

/// Of the rollout that has made a version, if one has. Its comment begins as Step's mark does.
std::optional<WallTime> start_of_rollout(const v1::ProgramVersion& version) {
  std::istringstream words(version.comment());
  std::array<std::string, 4> mark;
  for (auto& word : mark) words >> word;
  if (mark[3].ends_with(':')) mark[3].pop_back();
  const auto time = parse_time(mark[3]);
  return mark[0] == "rollout" && time ? std::optional(*time) : std::nullopt;
}

/// Whatever goes wrong with the gateway is thrown as a Refusal.
class Step {
 public:
  Step(const Centre& centre, Sql& sql, Target& target, std::stop_token stop)
      : centre_(centre),
        sql_(sql),
        target_(target),
        stop_(std::move(stop)),
        mark_(fmt::format("rollout {} of {}", target.rollout, format_time(target.started))) {}

  void run() {
    if (target_.state == v1::TARGET_STATE_WATCHING) return watch();
    const auto present = programs();
    std::string later_change;
    for (const auto& program : present) {
      const auto versions = versions_of(program);
      // An earlier try may have worked although its answer was lost.
      if (our_version_in(versions) != 0) return move_to(v1::TARGET_STATE_WATCHING);
      if (later_change.empty()) later_change = later_change_in(versions, program.name());
    }
    if (target_.is_stopped) return move_to(v1::TARGET_STATE_WAITING);
    if (!later_change.empty()) return move_to(v1::TARGET_STATE_SKIPPED, later_change);
    auto note = deploy();
    if (present.empty() && !target_.program.empty())
      note = fmt::format("{} is new here{}{}", target_.program, note.empty() ? "" : "; ", note);
    if (!note.empty()) set_note(sql_, target_, printable(first_characters(note, 500)));
    move_to(v1::TARGET_STATE_WATCHING);
  }

 private:
  template <class Response, class Request>
  Response call(const Request& request) const {
    v1::CallGatewayRequest envelope;
    envelope.set_gateway(target_.name);
    envelope.set_method(method_for(*Request::descriptor(), *Response::descriptor()).full_name());
    envelope.set_request(request.SerializeAsString());
    const auto patience =
        1min + std::chrono::seconds(envelope.request().size() / slow_link_bytes_a_second);
    const doors::WaitingClient client{centre_.host.bus(), target_.author, stop_, patience};
    Response response;
    if (!response.ParseFromString(
            or_refuse(client.call<v1::CallGatewayResponse>(std::move(envelope))).response()))
      fault("the gateway's answer is malformed");
    return response;
  }

  void move_to(v1::TargetState state, const std::string& detail = {}) {
    advance(sql_, target_, state, printable(detail), centre_.now());
  }

  /// Those that the rollout is about.
  std::vector<v1::Program> programs() const {
    const auto listed = call<v1::ListProgramsResponse>(v1::ListProgramsRequest());
    std::vector<v1::Program> chosen;
    for (const auto& program : listed.programs()) {
      if (target_.program.empty() || program.name() == target_.program) chosen.push_back(program);
    }
    return chosen;
  }

  v1::ListProgramVersionsResponse versions_of(const v1::Program& program) const {
    v1::ListProgramVersionsRequest request;
    request.set_name(program.name());
    return call<v1::ListProgramVersionsResponse>(request);
  }

  /// By the mark in its comment; 0 if there is none.
  std::uint64_t our_version_in(const v1::ListProgramVersionsResponse& listed) const {
    std::uint64_t number = 0;
    for (const auto& version : listed.versions()) {
      if (version.comment().starts_with(mark_)) number = version.number();
    }
    return number;
  }

  WallTime by_our_clock(const google::protobuf::Timestamp& time) const {
    const auto status = call<v1::GetStatusResponse>(v1::GetStatusRequest());
    return centre_.now() - (from_message(status.time()) - from_message(time));
  }

  /// Empty unless somebody has deployed what runs after this rollout began.
  std::string later_change_in(const v1::ListProgramVersionsResponse& listed,
                              const std::string& program) const {
    for (const auto& version : listed.versions()) {
      if (version.number() != listed.running() || version.author().empty()) continue;
      const auto by_rollout = start_of_rollout(version);
      if ((by_rollout ? *by_rollout : by_our_clock(version.time())) > target_.started)
        return fmt::format("{} has changed {} since this rollout began", version.author(), program);
    }
    return {};
  }

  template <class Options>
  void add_mark(Options& options) const {
    options.set_comment(options.comment().empty() ? mark_ : mark_ + ": " + options.comment());
  }

  /// Returns a warning, if there is one.
  std::string deploy() const {
    auto request = request_of(sql_, target_);
    if (request.has_program()) {
      add_mark(*request.mutable_program());
      const auto outcome = call<v1::DeployProgramResponse>(request.program());
      if (!outcome.deployed()) fault(outcome.diagnostics());
      return first_warning(outcome.diagnostics());
    }
    add_mark(*request.mutable_site()->mutable_options());
    const auto outcome = call<v1::DeploySiteResponse>(request.site());
    if (!outcome.change().applied()) fault(outcome.change().diagnostics());
    return first_warning(outcome.change().diagnostics());
  }

  /// Returns whether the rollout has changed it. A site can also break one that it leaves alone.
  bool examine(const v1::Program& program) const {
    if (program.state() == v1::PROGRAM_STATE_FAULTED)
      fault(fmt::format("{} has faulted: {}", program.name(), program.fault()));
    const auto ours = our_version_in(versions_of(program));
    if (ours != 0 && ours != program.version())
      fault(program.name() + " was rolled back, or changed again");
    return ours != 0 || !target_.program.empty();
  }

  void examine_plugins() const {
    const auto status = call<v1::GetStatusResponse>(v1::GetStatusRequest());
    for (const auto& plugin : status.plugins()) {
      if (!plugin.failure().empty())
        fault(fmt::format("the plugin {} has failed: {}", plugin.name(), plugin.failure()));
    }
  }

  void watch() {
    bool is_over = centre_.now() >= target_.since + target_.watch;
    const auto present = programs();
    if (present.empty() && !target_.program.empty()) fault(target_.program + " has been removed");
    std::string idle;
    for (const auto& program : present) {
      const bool is_running = program.state() == v1::PROGRAM_STATE_RUNNING && !program.paused();
      if (examine(program) && !is_running) idle = program.name();
      is_over = is_over && !program.on_probation();
    }
    if (target_.program.empty()) examine_plugins();
    if (!is_over) return;
    if (idle.empty()) set_has_run(sql_, target_);
    move_to(v1::TARGET_STATE_DONE,
            idle.empty() ? "" : idle + " does not run here, so nothing is proved");
  }

  const Centre& centre_;
  Sql& sql_;
  Target& target_;
  std::stop_token stop_;
  std::string mark_;
};

}  // namespace

void take_step(const Centre& centre, Sql& sql, Target target, const std::stop_token& stop) {
  try {
    Step(centre, sql, target, stop).run();
  } catch (const Refusal& refusal) {
    if (stop.stop_requested()) return;
    const bool has_failed = !is_of_the_link(refusal.error());
    const auto detail = printable(first_characters(refusal.what(), 500));
    if (advance(sql, target, has_failed ? v1::TARGET_STATE_FAILED : target.state, detail,
                centre.now()) &&
        has_failed)
      centre.host.report(alarm_report(
          fmt::format("rollout:{}", target.rollout),
          fmt::format("rollout {} has stopped on {}: {}", target.rollout, target.name, detail)));
  }
}

}  // namespace polygate::collector
