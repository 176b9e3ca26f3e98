#include <fmt/core.h>

#include <random>

#include "attachment.h"
#include "polygate/export.h"
#include "polygate/text.h"

namespace polygate::external {
namespace {

constexpr std::size_t most_attachments = 32;
constexpr Duration pump_interval = std::chrono::milliseconds(50);

class BusPlugin : public Plugin {
 public:
  void configure(Host& host, const Settings& /*settings*/) override {
    host_ = &host;
    timer_ = host.logic().make_timer([this] { pump(); });
    methods_.push_back(serve_on(host.logic(), host.bus(), *this, &BusPlugin::attach));
    forward<v1::UpdateTagsResponse, v1::UpdateTagsRequest>(&Attachment::update);
    forward<v1::AnswerWriteResponse>(&Attachment::answer);
    forward<v1::PublishEventResponse>(&Attachment::publish);
    host.at_stage(Stage::stopping, [this] { attachments_.clear(); });
  }

 private:
  template <class Response, class Request>
  void forward(Status (Attachment::*work)(const Request&)) {
    const auto run = [this, work](const ServerCall<Request, Response>& call) {
      const auto found = attachments_.find(call.request().session());
      if (found == attachments_.end() || found->second.user() != call.caller().name)
        return call.finish(failure(ErrorCode::not_found, "you have no such session; attach again"));
      const auto done = (found->second.*work)(call.request());
      done ? call.reply(Response()) : call.finish(done);
    };
    methods_.push_back(serve<Request, Response>(host_->bus(), [this, run](const auto& call) {
      host_->logic().post([run, call] { run(call); });
    }));
  }

  void attach(const AttachCall& call) {
    pump();
    const auto& name = call.request().name();
    if (std::any_of(attachments_.begin(), attachments_.end(),
                    [&](const auto& entry) { return entry.second.name() == name; }))
      return call.finish(
          failure(ErrorCode::already_exists, in_quotes(name) + " is attached already"));
    if (attachments_.size() >= most_attachments)
      return call.finish(
          failure(ErrorCode::resource_exhausted,
                  fmt::format("the limit of {} attached plugins is reached", most_attachments)));
    const auto session = ++last_session_;
    const auto entry = attachments_.try_emplace(session, *host_, call, session).first;
    if (const auto opened = entry->second.open(); !opened) {
      attachments_.erase(entry);
      return call.finish(opened);
    }
    timer_->set(host_->clock().monotonic() + pump_interval);
  }

  void pump() {
    for (auto entry = attachments_.begin(); entry != attachments_.end();)
      entry = entry->second.pump() ? std::next(entry) : attachments_.erase(entry);
    if (!attachments_.empty()) timer_->set(host_->clock().monotonic() + pump_interval);
  }

  Host* host_ = nullptr;
  std::unique_ptr<Timer> timer_;
  /// A session from before a restart must not pass for one of today.
  std::uint64_t last_session_ = std::random_device()();
  std::map<std::uint64_t, Attachment> attachments_;
  std::vector<Registration> methods_;
};

}  // namespace
}  // namespace polygate::external

POLYGATE_PLUGIN(polygate::external::BusPlugin)
