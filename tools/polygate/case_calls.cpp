#include "case_calls.h"

#include <fmt/core.h>

#include <algorithm>

#include "alarm_calls.h"
#include "polygate/calls.h"
#include "polygate/v1/programs.pb.h"
#include "polygate/v1/tags.pb.h"
#include "polygate/v1/trends.pb.h"

namespace polygate::cli {
namespace {

struct SimulatedClient {
  Simulation& simulation;

  template <class Response, class Request>
  Result<Response> call(const Request& request) const {
    Response response;
    Status outcome = failure(ErrorCode::internal, "there was no reply");
    simulation.settle();
    const auto responder = polygate::call<Response>(
        simulation.gateway().kernel().bus, {"operator", Role::admin}, request,
        [&](const Response& reply) { response = reply; },
        [&](const Status& status) { outcome = status; });
    simulation.settle();
    responder->cancel();
    if (!outcome) return failure(outcome.error());
    return response;
  }
};

Status status_of(const v1::DeployProgramResponse& response) {
  for (const auto& found : response.diagnostics()) {
    if (found.is_error()) return invalid(fmt::format("line {}: {}", found.line(), found.message()));
  }
  return {};
}

}  // namespace

Status order_alarm(Simulation& simulation, const AlarmOrder& order) {
  const SimulatedClient client{simulation};
  if (order.action != AlarmAction::acknowledge) {
    const auto alarm = send_order(client, order);
    return alarm ? Status() : failure(alarm.error());
  }
  const auto count = send_acknowledgement(client, order);
  if (!count) return failure(count.error());
  if (*count > 0) return {};
  return invalid(fmt::format("no alarm that matches {} needs acknowledging", in_quotes(order.id)));
}

Result<std::map<std::string, std::string_view>> alarm_states(Simulation& simulation,
                                                             const std::string& pattern) {
  const auto alarms = fetch_alarms(SimulatedClient{simulation}, pattern, true);
  if (!alarms) return failure(alarms.error());
  std::map<std::string, std::string_view> states;
  for (const auto& alarm : *alarms) states.emplace(alarm.id(), state_of(alarm));
  return states;
}

Result<std::vector<Reading>> trend_column(Simulation& simulation, const std::string& trend,
                                          const std::string& tag) {
  v1::ReadTrendRequest request;
  request.set_name(trend);
  const auto response = SimulatedClient{simulation}.call<v1::ReadTrendResponse>(request);
  if (!response) return failure(response.error());
  const auto& tags = response->tags();
  const auto column = static_cast<int>(std::find(tags.begin(), tags.end(), tag) - tags.begin());
  if (column == tags.size())
    return invalid(fmt::format("the trend {} has no tag {}", in_quotes(trend), in_quotes(tag)));
  std::vector<Reading> readings;
  for (const auto& row : response->rows()) readings.push_back(from_message(row.readings(column)));
  return readings;
}

Status deploy(Simulation& simulation, const Step::Deploy& order) {
  const auto response = SimulatedClient{simulation}.call<v1::DeployProgramResponse>(*order.request);
  auto done = response ? status_of(*response) : failure(response.error());
  if (order.refusal.empty()) return done;
  if (done) return invalid("the deploy was not refused");
  return done.error().message.find(order.refusal) == std::string::npos ? done : Status();
}

Status roll_back(Simulation& simulation, const std::string& program) {
  v1::RollBackProgramRequest request;
  request.set_name(program);
  const auto response = SimulatedClient{simulation}.call<v1::RollBackProgramResponse>(request);
  return response ? status_of(response->outcome()) : failure(response.error());
}

Status force(Simulation& simulation, const Step::Force& order) {
  v1::ForceTagRequest request;
  request.set_name(order.tag);
  *request.mutable_value() = to_message(order.value);
  *request.mutable_length() = to_message(order.length);
  const auto response = SimulatedClient{simulation}.call<v1::ForceTagResponse>(request);
  return response ? Status() : failure(response.error());
}

Status release(Simulation& simulation, const std::string& pattern) {
  v1::ReleaseTagsRequest request;
  request.set_pattern(pattern);
  const auto response = SimulatedClient{simulation}.call<v1::ReleaseTagsResponse>(request);
  return response ? Status() : failure(response.error());
}

}  // namespace polygate::cli
