#include "polygate/export.h"
#include "routes.h"
#include "screens.h"

namespace polygate::hmi {
namespace {

using namespace std::chrono_literals;

std::string origin_of(const doors::TlsSettings& settings) {
  const auto& address = settings.address;
  const bool is_everywhere = settings.host() == "0.0.0.0" || settings.host() == "::";
  return "https://" + (is_everywhere
                           ? doors::name_of_this_machine() + address.substr(address.rfind(':'))
                           : address);
}

class HmiPlugin : public Plugin {
 public:
  void configure(Host& host, const Settings& settings) override {
    host_ = &host;
    tls_ = doors::read_tls_settings(settings, host);
    if (!settings.has("listen")) tls_.address = "127.0.0.1:8443";
    RouteOptions options{.metrics = settings.texts("metrics")};
    options.session = settings.duration("session", 1min, 366 * 24h).value_or(options.session);
    screens_ = serve_screens(host, settings.tables("screen"));
    links_ = std::make_unique<SignInLinks>(host, origin_of(tls_));
    routes_ = std::make_unique<Routes>(host, std::move(options), *links_);
  }

  Status start() override {
    if (auto ready = doors::prepare(tls_, *host_); !ready) return ready;
    auto listener =
        Listener::open(*host_, tls_, [this](Connection& connection, const std::stop_token& stop) {
          routes_->serve(connection, stop);
        });
    if (!listener) return failure(listener.error());
    listener_ = std::move(*listener);
    doors::announce(tls_, *host_);
    host_->report(info_report("the pages are at " + origin_of(tls_)));
    return {};
  }

  void stop() override { listener_.reset(); }

 private:
  Host* host_ = nullptr;
  doors::TlsSettings tls_;
  Registration screens_;
  std::unique_ptr<SignInLinks> links_;
  std::unique_ptr<Routes> routes_;
  std::unique_ptr<Listener> listener_;
};

}  // namespace
}  // namespace polygate::hmi

POLYGATE_PLUGIN(polygate::hmi::HmiPlugin)
