#include "rollout_step.h"

#include <fmt/core.h>

#include "polygate/text.h"
#include "polygate/v1/gateway.pb.h"
#include "waiting_client.h"

namespace polygate::collector {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t slow_link_bytes_a_second = 4 << 10;

bool is_of_the_link(const Error& error) {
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

/// Whatever goes wrong with the gateway is thrown as a Refusal.
class Step {
 public:
  Step(const Centre& centre, Sql& sql, Target& target, std::stop_token stop)
      : centre_(centre),
        sql_(sql),
        target_(target),
        stop_(std::move(stop)),
        mark_(fmt::format("rollout {} of {}Z", target.rollout,
                          format_time(target.started).substr(0, 19))) {}

  void run() {
    if (target_.state == v1::TARGET_STATE_WATCHING) return watch();
    // An earlier try may have worked although its answer was lost.
    const bool has_arrived = std::ranges::any_of(
        programs(), [this](const v1::Program& program) { return our_version_of(program) != 0; });
    if (!has_arrived && target_.is_stopped) return move_to(v1::TARGET_STATE_WAITING);
    if (!has_arrived) deploy();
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

  void move_to(v1::TargetState state) { advance(sql_, target_, state, "", centre_.now()); }

  /// Those that the rollout is about.
  std::vector<v1::Program> programs() const {
    const auto listed = call<v1::ListProgramsResponse>(v1::ListProgramsRequest());
    std::vector<v1::Program> chosen;
    for (const auto& program : listed.programs()) {
      if (target_.program.empty() || program.name() == target_.program) chosen.push_back(program);
    }
    return chosen;
  }

  /// By the mark in its comment; 0 if there is none.
  std::uint64_t our_version_of(const v1::Program& program) const {
    v1::ListProgramVersionsRequest request;
    request.set_name(program.name());
    const auto listed = call<v1::ListProgramVersionsResponse>(request);
    std::uint64_t number = 0;
    for (const auto& version : listed.versions()) {
      if (version.comment().starts_with(mark_)) number = version.number();
    }
    return number;
  }

  template <class Options>
  void add_mark(Options& options) const {
    options.set_comment(options.comment().empty() ? mark_ : mark_ + ": " + options.comment());
  }

  void deploy() const {
    auto request = request_of(sql_, target_);
    if (request.has_program()) {
      add_mark(*request.mutable_program());
      const auto outcome = call<v1::DeployProgramResponse>(request.program());
      if (!outcome.deployed()) fault(outcome.diagnostics());
    } else {
      add_mark(*request.mutable_site()->mutable_options());
      const auto outcome = call<v1::DeploySiteResponse>(request.site());
      if (!outcome.change().applied()) fault(outcome.change().diagnostics());
    }
  }

  /// Returns whether it is still on probation.
  bool examine(const v1::Program& program) const {
    const bool is_faulted = program.state() == v1::PROGRAM_STATE_FAULTED;
    if (program.on_probation() && !is_faulted) return true;
    const auto ours = our_version_of(program);
    // A program that the site has left as it was is none of the rollout's business.
    if (ours == 0 && target_.program.empty()) return false;
    if (ours != 0 && ours != program.version())
      fault(program.name() + " was rolled back, or changed again");
    if (is_faulted) fault(fmt::format("{} has faulted: {}", program.name(), program.fault()));
    return false;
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
    for (const auto& program : present) is_over = !examine(program) && is_over;
    if (target_.program.empty()) examine_plugins();
    if (is_over) move_to(v1::TARGET_STATE_DONE);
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
