#include <fmt/core.h>

#include "polygate/export.h"
#include "server.h"

namespace polygate::api {
namespace {

void needs(const Settings& settings, std::string_view needed,
           std::initializer_list<const char*> keys) {
  for (const auto* key : keys) {
    if (settings.has(key) && !settings.has(needed))
      settings.error(key, fmt::format("this key has no effect without '{}'", needed));
  }
}

void read_listener(const Settings& settings, const Host& host, ServerOptions& options) {
  needs(settings, "listen",
        {"certificate", "key", "client_ca", "client_role", "client_certificates"});
  if (!settings.has("listen")) return;
  options.tls = doors::read_tls_settings(settings, host);
  needs(settings, "client_ca", {"client_role", "client_certificates"});
  if (!settings.has("client_ca")) return;
  options.client_ca = doors::read_path(settings, "client_ca", host);
  if (const auto role = settings.choice("client_role", role_names))
    options.certificate_role = static_cast<Role>(*role + 1);
  constexpr auto choices = std::to_array<std::string_view>({"required", "optional"});
  options.needs_certificate = settings.choice("client_certificates", choices).value_or(0) == 0;
}

class ApiPlugin : public Plugin {
 public:
  void configure(Host& host, const Settings& settings) override {
    host_ = &host;
    options_.socket = host.data_folder() / "api.sock";
    read_listener(settings, host, options_);
    if (const auto bytes = settings.integer("request_bytes", 1024, 256 << 20)) {
      options_.request_bytes = static_cast<int>(*bytes);
    }
  }

  Status start() override {
    if (auto ready = options_.tls ? doors::prepare(*options_.tls, *host_) : Status(); !ready)
      return ready;
    auto server = start_server(host_->bus(), options_);
    if (!server) return failure(server.error());
    server_ = std::move(*server);
    return {};
  }

  void stop() override { server_.reset(); }

 private:
  Host* host_ = nullptr;
  ServerOptions options_;
  std::unique_ptr<Pinned> server_;
};

}  // namespace
}  // namespace polygate::api

POLYGATE_PLUGIN(polygate::api::ApiPlugin)
