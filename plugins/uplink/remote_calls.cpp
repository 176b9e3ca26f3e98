#include "remote_calls.h"

#include <algorithm>

#include "polygate/calls.h"
#include "polygate/v1/site.pb.h"
#include "request_shape.h"

namespace polygate::uplink {
namespace {

// By then its user may have given up, and given another order.
constexpr Duration oldest_order = std::chrono::seconds(10);

/// Adds to an error what the centre's user cannot know.
class Explainer final : public Responder {
 public:
  Explainer(std::shared_ptr<Responder> inner, bool allows_changes)
      : inner_(std::move(inner)), allows_changes_(allows_changes) {}

  void send(MessagePtr response) override { inner_->send(std::move(response)); }
  void finish(const Status& status) override {
    if (status) return inner_->finish(status);
    auto error = status.error();
    if (error.code == ErrorCode::unavailable) error.message.insert(0, link::gateways_own);
    if (error.code == ErrorCode::permission_denied && !allows_changes_)
      error.message +=
          ", but this site has switched remote changes off, and so takes every user of the centre "
          "for a viewer";
    inner_->finish(failure(std::move(error)));
  }
  bool cancelled() const override { return inner_->cancelled(); }
  bool congested() const override { return inner_->congested(); }

 private:
  std::shared_ptr<Responder> inner_;
  bool allows_changes_;
};

// By way of the dispatcher, for the audit record.
void refuse(Bus& bus, const Bus::Method& method, const Call& call, const Status& why) {
  bus.call_at({}, method, call, [&](const Call& refused) { refused.responder->finish(why); });
}

bool removes_the_uplink(const v1::SiteChange& change) {
  return std::any_of(change.parts().begin(), change.parts().end(), [](const auto& part) {
    return part.kind() == part.KIND_PLUGIN && part.name() == "uplink" &&
           part.action() == part.ACTION_REMOVED;
  });
}

/// Makes a dry run first, since nobody could bring the uplink back from afar.
template <class Request, class Response>
void change_site(Bus& bus, const Bus::Method& method, const Call& call) {
  auto trial = static_cast<const Request&>(*call.request);
  trial.mutable_options()->set_dry_run(true);
  const auto is_fatal = std::make_shared<bool>();
  polygate::call<Response>(
      bus, Caller::inside("uplink"), std::move(trial),
      [is_fatal](const Response& response) { *is_fatal = removes_the_uplink(response.change()); },
      [&bus, &method, call, is_fatal](const Status& tried) {
        if (tried && !*is_fatal) return bus.call(method, call);
        refuse(bus, method, call,
               !tried ? tried
                      : failure(ErrorCode::failed_precondition,
                                "that site has no [uplink], so the centre cannot change to it"));
      });
}

void carry_out(Bus& bus, bool allows_changes, const link::Errand& errand, Duration delay) {
  const auto& header = errand.header;
  const auto method = link::find_method(header.method());
  if (!method) return errand.responder->finish(failure(method.error()));
  auto request = doors::parse_request(errand.request, **method);
  if (!request) return errand.responder->finish(failure(request.error()));
  if (header.role() < v1::ROLE_VIEWER || header.role() > v1::ROLE_ADMIN)
    return errand.responder->finish(invalid("the caller has no role that this gateway knows"));

  // No user of the gateway's own has a colon in their name.
  Call call{{"centre:" + header.user(), static_cast<Role>(header.role())},
            std::move(*request),
            std::make_shared<Explainer>(errand.responder, allows_changes)};
  if (!allows_changes) call.caller.role = Role::viewer;
  const auto& called = **method;
  if (delay > oldest_order && called.options().GetExtension(v1::audited))
    return refuse(bus, called, call,
                  failure(ErrorCode::deadline_exceeded,
                          "the order was too long on its way, and is not carried out"));
  // The kernel lets nobody else change [uplink].
  const bool is_admin = call.caller.role == Role::admin;
  if (is_admin && called.input_type() == v1::DeploySiteRequest::descriptor())
    return change_site<v1::DeploySiteRequest, v1::DeploySiteResponse>(bus, called, call);
  if (is_admin && called.input_type() == v1::ReloadSiteRequest::descriptor())
    return change_site<v1::ReloadSiteRequest, v1::ReloadSiteResponse>(bus, called, call);
  bus.call(called, std::move(call));
}

}  // namespace

link::Callee remote_callee(Bus& bus, bool allows_changes) {
  return {[&bus, allows_changes](const link::Errand& errand, Duration delay) {
    carry_out(bus, allows_changes, errand, delay);
  }};
}

}  // namespace polygate::uplink
