#include "fleet_service.h"

#include "database/alarms.h"
#include "database/events.h"
#include "database/rollouts.h"
#include "database/roster.h"
#include "database/samples.h"
#include "polygate/calls.h"
#include "polygate/text.h"
#include "request_shape.h"

namespace polygate::collector {
namespace {

using AcknowledgeCall =
    ServerCall<v1::AcknowledgeFleetAlarmsRequest, v1::AcknowledgeFleetAlarmsResponse>;

link::Errand errand_for(const std::string& gateway, const Bus::Method& method, const Caller& caller,
                        const google::protobuf::Message& request,
                        std::shared_ptr<Responder> responder) {
  link::Errand errand{{}, request.SerializeAsString(), std::move(responder)};
  errand.header.set_gateway(gateway);
  errand.header.set_method(method.full_name());
  errand.header.set_user(caller.name);
  errand.header.set_role(static_cast<v1::Role>(caller.role));
  return errand;
}

// The dispatcher judges and audits the method that is in the envelope.
void call_gateway(Bus& bus, Switchboard& switchboard, const Call& call) {
  const auto& envelope = static_cast<const v1::CallGatewayRequest&>(*call.request);
  const auto method = link::find_method(envelope.method());
  if (!method) return call.responder->finish(failure(method.error()));
  const auto request = doors::parse_request(envelope.request(), **method);
  if (!request) return call.responder->finish(failure(request.error()));
  bus.call_at(in_quotes(envelope.gateway()), **method, {call.caller, *request, call.responder},
              [&](const Call& allowed) {
                switchboard.call(errand_for(envelope.gateway(), **method, allowed.caller,
                                            *allowed.request, allowed.responder));
              });
}

void acknowledge(Switchboard& switchboard, const AcknowledgeCall& call) {
  const auto& inner = call.request().request();
  const auto responder = std::make_shared<CallbackResponder>(
      [call](const MessagePtr& envelope) {
        v1::AcknowledgeFleetAlarmsResponse response;
        response.mutable_response()->ParseFromString(
            static_cast<const v1::CallGatewayResponse&>(*envelope).response());
        call.send(std::move(response));
      },
      [call](const Status& status) { call.finish(status); });
  switchboard.call(errand_for(call.request().gateway(),
                              method_for(*v1::AcknowledgeAlarmsRequest::descriptor(),
                                         *v1::AcknowledgeAlarmsResponse::descriptor()),
                              call.caller(), inner, responder));
}

}  // namespace

FleetService::FleetService(Host& host) : host_(host) {
  add_roster();
  add_records();
  add_rollouts();
  add_calls();
}

Registration FleetService::attach(Centre& centre, Switchboard& switchboard) {
  const auto set = [this](Centre* to_centre, Switchboard* to_switchboard) {
    const std::unique_lock lock(mutex_);
    centre_ = to_centre;
    switchboard_ = to_switchboard;
  };
  set(&centre, &switchboard);
  return Registration([set] { set(nullptr, nullptr); });
}

template <class Request, class Response, class Handler>
void FleetService::add_method(Handler handler) {
  const auto& method = method_for(*Request::descriptor(), *Response::descriptor());
  methods_.push_back(host_.bus().serve(method, [this, handler](const Call& call) {
    const std::shared_lock lock(mutex_);
    if (centre_ != nullptr) return handler(*centre_, *switchboard_, call);
    call.responder->finish(failure(ErrorCode::unavailable,
                                   "the collector is not running; `polygate status` says why"));
  }));
}

template <class Request, class Response, class Answer>
void FleetService::add_query(Answer answer) {
  add_method<Request, Response>([answer](Centre& centre, Switchboard&, const Call& untyped) {
    const ServerCall<Request, Response> call(untyped);
    centre.queries.add({[answer, call, &centre](Sql& sql) {
                          if (call.cancelled()) return;
                          if constexpr (requires { call.request().selection(); })
                            check_names(sql, call.request().selection());
                          call.send(answer(centre, sql, call));
                        },
                        [call](const Status& status) { call.finish(status); },
                        call.request().ByteSizeLong()});
  });
}

void FleetService::add_roster() {
  using namespace v1;
  add_query<ListGatewaysRequest, ListGatewaysResponse>([](auto& centre, Sql& sql, auto& call) {
    return list_gateways(sql, call.request(), centre.now());
  });
  add_query<InviteGatewayRequest, InviteGatewayResponse>([](auto& centre, Sql& sql, auto& call) {
    return invite(sql, centre.identity, call.request(), centre.now());
  });
  add_query<LabelGatewayRequest, LabelGatewayResponse>(
      [](auto& /*centre*/, Sql& sql, auto& call) { return label_gateway(sql, call.request()); });
  add_method<RevokeGatewayRequest, RevokeGatewayResponse>(
      [](Centre& centre, Switchboard& switchboard, const Call& untyped) {
        const ServerCall<RevokeGatewayRequest, RevokeGatewayResponse> call(untyped);
        centre.ask<RevokeGatewayResponse>(
            centre.queries,
            [&centre, call](Sql& sql) {
              revoke(sql, call.request(), centre.now());
              return RevokeGatewayResponse();
            },
            [&switchboard, call](const Result<RevokeGatewayResponse>& revoked) {
              if (revoked)
                switchboard.hang_up(
                    call.request().name(),
                    failure(ErrorCode::unauthenticated, "the centre has revoked this gateway"));
              call.reply(revoked);
            });
      });
}

void FleetService::add_records() {
  using namespace v1;
  add_query<ListFleetAlarmsRequest, ListFleetAlarmsResponse>(
      [](auto& centre, Sql& sql, auto& call) {
        return list_alarms(sql, call.request(), centre.now());
      });
  add_query<SearchFleetEventsRequest, SearchFleetEventsResponse>(
      [](auto& centre, Sql& sql, auto& call) {
        return search_events(sql, call.request(), centre.now());
      });
  add_query<ListFleetTagsRequest, ListFleetTagsResponse>(
      [](auto& /*centre*/, Sql& sql, auto& call) { return list_tags(sql, call.request()); });
  add_query<ReadFleetHistoryRequest, ReadFleetHistoryResponse>(
      [](auto& /*centre*/, Sql& sql, auto& call) { return read_history(sql, call.request()); });
  add_query<AggregateFleetHistoryRequest, AggregateFleetHistoryResponse>(
      [](auto& centre, Sql& sql, auto& call) {
        return aggregate_history(sql, call.request(), centre.now());
      });
}

void FleetService::add_rollouts() {
  using namespace v1;
  add_query<StartRolloutRequest, StartRolloutResponse>([](auto& centre, Sql& sql, auto& call) {
    return start_rollout(sql, call.caller(), call.request(), centre.now());
  });
  add_query<ListRolloutsRequest, ListRolloutsResponse>(
      [](auto& /*centre*/, Sql& sql, auto& /*call*/) { return list_rollouts(sql); });
  add_query<GetRolloutRequest, GetRolloutResponse>(
      [](auto& /*centre*/, Sql& sql, auto& call) { return get_rollout(sql, call.request()); });
  add_query<StopRolloutRequest, StopRolloutResponse>([](auto& /*centre*/, Sql& sql, auto& call) {
    return stop_rollout(sql, call.caller(), call.request().id());
  });
  add_query<ResumeRolloutRequest, ResumeRolloutResponse>(
      [](auto& /*centre*/, Sql& sql, auto& call) {
        return resume_rollout(sql, call.caller(), call.request().id());
      });
}

void FleetService::add_calls() {
  using namespace v1;
  add_method<CallGatewayRequest, CallGatewayResponse>(
      [](Centre& centre, Switchboard& switchboard, const Call& call) {
        call_gateway(centre.host.bus(), switchboard, call);
      });
  add_method<AcknowledgeFleetAlarmsRequest, AcknowledgeFleetAlarmsResponse>(
      [](Centre& /*centre*/, Switchboard& switchboard, const Call& call) {
        acknowledge(switchboard, AcknowledgeCall(call));
      });
}

}  // namespace polygate::collector
