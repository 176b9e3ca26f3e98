#include "alarm_service.h"

#include <fmt/core.h>

#include "polygate/calls.h"
#include "polygate/messages.h"
#include "polygate/text.h"
#include "polygate/v1/alarms.pb.h"

namespace polygate::alarms {
namespace {

using namespace std::chrono_literals;

using ListCall = ServerCall<v1::ListAlarmsRequest, v1::ListAlarmsResponse>;
using SummaryCall = ServerCall<v1::SummarizeAlarmsRequest, v1::SummarizeAlarmsResponse>;
using AcknowledgeCall = ServerCall<v1::AcknowledgeAlarmsRequest, v1::AcknowledgeAlarmsResponse>;
using ShelveCall = ServerCall<v1::ShelveAlarmRequest, v1::ShelveAlarmResponse>;
using UnshelveCall = ServerCall<v1::UnshelveAlarmRequest, v1::UnshelveAlarmResponse>;
using RemoveCall =
    ServerCall<v1::RemoveAlarmFromServiceRequest, v1::RemoveAlarmFromServiceResponse>;
using ReturnCall = ServerCall<v1::ReturnAlarmToServiceRequest, v1::ReturnAlarmToServiceResponse>;

constexpr std::size_t alarms_per_page = 500;
constexpr std::size_t longest_id = 512;

template <class Call>
Result<Order> order_of(const Call& call, Action action) {
  if (call.request().id().size() > longest_id)
    return invalid(fmt::format("an id has at most {} bytes", longest_id));
  if (count_characters(call.request().comment()) > longest_text)
    return invalid(fmt::format("a comment has at most {} characters", longest_text));
  return Order{action, call.caller().name, call.request().comment()};
}

class AlarmService : public Pinned {
 public:
  AlarmService(Host& host, AlarmList& list, Mirror& mirror, const Config& config)
      : host_(host), list_(list), mirror_(mirror), config_(config) {
    add(&AlarmService::list_alarms);
    add(&AlarmService::summarize);
    add(&AlarmService::acknowledge);
    add(&AlarmService::shelve);
    add(&AlarmService::unshelve);
    add(&AlarmService::remove_from_service);
    add(&AlarmService::return_to_service);
  }

 private:
  template <class Request, class Response>
  void add(void (AlarmService::*handler)(const ServerCall<Request, Response>&)) {
    methods_.push_back(serve_on(host_.logic(), host_.bus(), *this, handler));
  }

  void list_alarms(const ListCall& call) {
    const auto& request = call.request();
    auto alarms = list_.list(request.page_token(), alarms_per_page + 1, request.with_normal());
    v1::ListAlarmsResponse response;
    if (alarms.size() > alarms_per_page) {
      alarms.pop_back();
      response.set_next_page_token(alarms.back().id);
    }
    for (const auto& alarm : alarms) *response.add_alarms() = to_message(alarm, host_.clock());
    call.reply(std::move(response));
  }

  void summarize(const SummaryCall& call) {
    const auto& request = call.request();
    if (request.limit() > alarms_per_page)
      return call.finish(invalid(fmt::format("the limit is at most {}", alarms_per_page)));
    auto summary = list_.summarize(request.limit(), request.hidden());
    auto& counts = summary.counts;
    v1::SummarizeAlarmsResponse response;
    for (const auto& alarm : summary.most_urgent)
      *response.add_alarms() = to_message(alarm, host_.clock());
    response.set_active(counts[State::unacknowledged] + counts[State::acknowledged]);
    response.set_returned(counts[State::returned]);
    response.set_hidden(counts[State::shelved] + counts[State::suppressed] +
                        counts[State::out_of_service]);
    response.set_unacknowledged(counts[State::unacknowledged] + counts[State::returned]);
    call.reply(std::move(response));
  }

  void acknowledge(const AcknowledgeCall& call) {
    const auto& request = call.request();
    auto order = order_of(call, Action::acknowledge);
    if (!order) return call.finish(failure(order.error()));
    if (request.has_count()) order->count = request.count();
    v1::AcknowledgeAlarmsResponse response;
    if (has_wildcard(request.id())) {
      if (order->count) return call.finish(invalid("a count needs an id, not a pattern"));
      response.set_acknowledged(list_.acknowledge_all(request.id(), *order));
    } else {
      const auto alarm = list_.carry_out(request.id(), *order);
      if (!alarm) return call.finish(failure(alarm.error()));
      response.set_acknowledged(1);
    }
    reply_when_saved(call, response);
  }

  void shelve(const ShelveCall& call) {
    auto order = order_of(call, Action::shelve);
    const auto length = from_message(call.request().length());
    if (length < 1s || length > config_.longest_shelving) {
      return call.finish(
          invalid(fmt::format("a shelving lasts from 1s to {}, the site's 'longest_shelving'",
                              format_duration(config_.longest_shelving))));
    }
    if (order) order->length = length;
    carry_out(call, order);
  }

  void unshelve(const UnshelveCall& call) { carry_out(call, order_of(call, Action::unshelve)); }
  void remove_from_service(const RemoveCall& call) {
    carry_out(call, order_of(call, Action::remove_from_service));
  }
  void return_to_service(const ReturnCall& call) {
    carry_out(call, order_of(call, Action::return_to_service));
  }

  template <class Request, class Response>
  void carry_out(const ServerCall<Request, Response>& call, const Result<Order>& order) {
    if (!order) return call.finish(failure(order.error()));
    const auto alarm = list_.carry_out(call.request().id(), *order);
    if (!alarm) return call.finish(failure(alarm.error()));
    Response response;
    *response.mutable_alarm() = to_message(*alarm, host_.clock());
    reply_when_saved(call, response);
  }

  template <class Call, class Response>
  void reply_when_saved(const Call& call, const Response& response) {
    mirror_.sync([call, response](const Status& saved) {
      if (saved) return call.reply(response);
      call.finish(failure(saved.error().code,
                          "the change is in force but not yet saved: " + saved.error().message));
    });
  }

  Host& host_;
  AlarmList& list_;
  Mirror& mirror_;
  const Config& config_;
  std::vector<Registration> methods_;
};

}  // namespace

std::unique_ptr<Pinned> serve_alarms(Host& host, AlarmList& list, Mirror& mirror,
                                     const Config& config) {
  return std::make_unique<AlarmService>(host, list, mirror, config);
}

}  // namespace polygate::alarms
