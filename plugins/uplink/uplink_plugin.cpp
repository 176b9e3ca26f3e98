#include "courier.h"
#include "enrolment.h"
#include "polygate/export.h"
#include "polygate/v1/uplink.pb.h"

namespace polygate::uplink {
namespace {

using EnrolCall = ServerCall<v1::EnrolGatewayRequest, v1::EnrolGatewayResponse>;

// Less than the polygate command waits.
constexpr Duration enrolment_timeout = std::chrono::seconds(25);

class UplinkPlugin : public Plugin {
 public:
  void configure(Host& host, const Settings& settings) override {
    host_ = &host;
    config_ = read_config(settings);
    tags_ = std::make_unique<UplinkTags>(host, config_, settings);
    if (host.data_folder().empty()) return;
    budget_ = std::make_unique<Budget>(config_.monthly_bytes, config_.billing_day,
                                       host.site().timezone, host.saved_records()["usage"]);
    events_ = host.bus().subscribe("the uplink", 1000, [this] { note_events(); });
    is_subscribed_ = true;
    method_ = serve<v1::EnrolGatewayRequest, v1::EnrolGatewayResponse>(
        host.bus(), [this](const EnrolCall& call) { take(call); });
  }

  Status start() override {
    reactor_ = link::Reactor::start([this](std::string why) { host_->fail(std::move(why)); });
    courier_ = host_->spawn("uplink", [this](const std::stop_token& stop) {
      Courier({*host_, config_, *reactor_, meter_, *budget_, *tags_, news_}, stop).run();
    });
    enroller_ = host_->spawn("enrol", [this](const std::stop_token& stop) { enrol_all(stop); });
    return {};
  }

  void stop() override {
    enroller_ = {};
    courier_ = {};
    if (const auto reactor = std::exchange(reactor_, nullptr)) reactor->stop();
  }

 private:
  // The events themselves come from the archive.
  void note_events() {
    if (!is_subscribed_) return;
    for (const auto& event : events_->take()) {
      if (event->kind() == v1::EVENT_KIND_ALARM || event->kind() == v1::EVENT_KIND_TRANSITION)
        news_.signal->notify([this] { news_.of_alarms = true; });
    }
  }

  void take(const EnrolCall& call) {
    bool is_taken = false;
    enrolling_.notify([&] {
      is_taken = !enrol_call_;
      if (is_taken) enrol_call_ = call;
    });
    if (!is_taken) call.finish(failure(ErrorCode::aborted, "another enrolment is under way"));
  }

  void enrol_all(const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      std::optional<EnrolCall> call;
      enrolling_.wait(stop, link::now() + std::chrono::hours(24),
                      [&] { return (call = enrol_call_).has_value(); });
      if (!call) continue;
      const auto response = enrol_with(call->request().token(), stop);
      enrolling_.notify([this] { enrol_call_.reset(); });
      call->reply(response);
    }
  }

  Result<v1::EnrolGatewayResponse> enrol_with(const std::string& token,
                                              const std::stop_token& stop) {
    const auto name = enrol(*reactor_, {config_.centre, {}, enrolment_timeout, meter_},
                            host_->data_folder(), token, stop);
    if (!name) {
      // The caller's own credentials are not in doubt.
      const bool is_refused = name.error().code == ErrorCode::unauthenticated;
      return failure(is_refused ? ErrorCode::failed_precondition : name.error().code,
                     name.error().message);
    }
    news_.signal->notify([this] { news_.of_enrolment = true; });
    v1::EnrolGatewayResponse response;
    response.set_name(*name);
    return response;
  }

  Host* host_ = nullptr;
  Config config_;
  std::unique_ptr<UplinkTags> tags_;
  std::unique_ptr<Budget> budget_;
  link::Meter meter_ = std::make_shared<link::Meter::element_type>(0);
  News news_;
  /// Another thread may publish before `events_` is set.
  std::atomic<bool> is_subscribed_ = false;
  std::unique_ptr<EventQueue> events_;

  Signal enrolling_;
  std::optional<EnrolCall> enrol_call_;
  Registration method_;

  std::shared_ptr<link::Reactor> reactor_;
  std::jthread courier_;
  std::jthread enroller_;
};

}  // namespace
}  // namespace polygate::uplink

POLYGATE_PLUGIN(polygate::uplink::UplinkPlugin)
