#include "polygate/calls.h"
#include "polygate/messages.h"
#include "polygate/text.h"
#include "polygate/v1/gateway.pb.h"
#include "services.h"

namespace polygate {
namespace {

using StatusCall = ServerCall<v1::GetStatusRequest, v1::GetStatusResponse>;

class GatewayService : public Pinned {
 public:
  GatewayService(Kernel& kernel, PluginSet& plugins)
      : kernel_(kernel),
        plugins_(plugins),
        started_(kernel.clock.monotonic()),
        method_(serve_on(kernel.control, kernel.bus, *this, &GatewayService::get_status)) {}

 private:
  void get_status(const StatusCall& call) {
    v1::GetStatusResponse status;
    status.set_name(kernel_.site.info.name);
    status.set_version(std::string(product_version()));
    status.set_timezone(kernel_.site.info.timezone.name());
    *status.mutable_time() = to_message(kernel_.clock.wall());
    *status.mutable_uptime() = to_message(kernel_.clock.monotonic() - started_);
    status.set_site_is_deployed(kernel_.environment.folders != nullptr &&
                                kernel_.environment.folders->is_deployed());
    std::error_code error;
    if (const auto disk = space(kernel_.environment.data_folder, error); !error) {
      status.set_disk_bytes(disk.capacity);
      status.set_disk_free_bytes(disk.available);
    }
    status.set_dropped_events(kernel_.bus.dropped_events());
    for (const auto& summary : plugins_.summaries()) {
      auto& plugin = *status.add_plugins();
      plugin.set_name(summary.name);
      plugin.set_summary(summary.summary);
      plugin.set_failure(printable(summary.failure));
    }
    kernel_.logic.call([&] {
      status.set_tags(kernel_.tags.size());
      status.set_forced_tags(kernel_.tags.forces().size());
      status.set_bad_points(kernel_.tags.bad_points());
    });
    call.reply(std::move(status));
  }

  Kernel& kernel_;
  PluginSet& plugins_;
  MonoTime started_;
  Registration method_;
};

}  // namespace

std::string_view product_version() { return POLYGATE_VERSION; }

std::unique_ptr<Pinned> serve_status(Kernel& kernel, PluginSet& plugins) {
  return std::make_unique<GatewayService>(kernel, plugins);
}

}  // namespace polygate
