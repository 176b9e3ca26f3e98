#include "remote_calls.h"

#include "polygate/settings.h"
#include "polygate/text.h"
#include "polygate/v1/site.pb.h"
#include "request_shape.h"

namespace polygate::uplink {
namespace {

// By then its user may have given up, and given another order.
constexpr Duration oldest_order = std::chrono::seconds(10);

/// Says why the dispatcher finds the role too low.
class ViewerOnly final : public Responder {
 public:
  explicit ViewerOnly(std::shared_ptr<Responder> inner) : inner_(std::move(inner)) {}

  void send(MessagePtr response) override { inner_->send(std::move(response)); }
  void finish(const Status& status) override {
    if (status || status.error().code != ErrorCode::permission_denied)
      return inner_->finish(status);
    inner_->finish(failure(ErrorCode::permission_denied,
                           status.error().message +
                               ", but this site has switched remote changes off, and so takes "
                               "every user of the centre for a viewer"));
  }
  bool cancelled() const override { return inner_->cancelled(); }
  bool congested() const override { return inner_->congested(); }

 private:
  std::shared_ptr<Responder> inner_;
};

// Nobody could undo that from afar. A site file that cannot be read is left to the deploy's errors.
bool removes_the_uplink(const google::protobuf::Message& request) {
  const auto* const deploy = dynamic_cast<const v1::DeploySiteRequest*>(&request);
  if (deploy == nullptr) return false;
  for (const auto& file : deploy->files()) {
    if (file.path() != "polygate.toml") continue;
    const auto text = decode_text(file.content(), 64 << 20);
    if (!text) return false;
    const auto site = Settings::parse(*text, file.path());
    return site.take_diagnostics().empty() && !site.has("uplink");
  }
  return false;
}

Status check(const Bus::Method& method, const google::protobuf::Message& request, Duration delay) {
  if (delay > oldest_order && method.options().GetExtension(v1::audited))
    return failure(ErrorCode::deadline_exceeded,
                   "the order was too long on its way, and is not carried out");
  if (removes_the_uplink(request))
    return failure(ErrorCode::failed_precondition,
                   "this site has no [uplink], so it cannot be deployed through the centre");
  return {};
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
            errand.responder};
  if (!allows_changes) {
    call.caller.role = Role::viewer;
    call.responder = std::make_shared<ViewerOnly>(errand.responder);
  }
  const auto acceptable = check(**method, *call.request, delay);
  if (acceptable) return bus.call(**method, std::move(call));
  // By way of the dispatcher, for the audit record.
  bus.call_at({}, **method, call,
              [&](const Call& refused) { refused.responder->finish(acceptable); });
}

}  // namespace

link::Callee remote_callee(Bus& bus, bool allows_changes) {
  return {[&bus, allows_changes](const link::Errand& errand, Duration delay) {
    carry_out(bus, allows_changes, errand, delay);
  }};
}

}  // namespace polygate::uplink
