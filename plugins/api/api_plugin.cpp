#include <fmt/core.h>

#include <condition_variable>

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
  if (const auto pem = doors::read_pem(options.client_ca);
      exists(options.client_ca) && !(pem && doors::fingerprint_of(*pem)))
    settings.error("client_ca", "it is no certificate in PEM");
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

  // Two servers, so that nothing which happens on TCP can close the socket or take its threads.
  Status start() override {
    auto local = options_;
    local.tls.reset();
    auto server = start_server(host_->bus(), local);
    if (!server) return failure(server.error());
    on_socket_ = std::move(*server);
    auto listening = listen();
    if (listening || !host_->was_changed_remotely()) return listening;
    host_->report(condition_report("listen", listening.error().message));
    retries_ = host_->spawn("api", [this](const std::stop_token& stop) { keep_trying(stop); });
    return {};
  }

  void stop() override {
    retries_ = {};
    on_tcp_.reset();
    on_socket_.reset();
  }

 private:
  Status listen() {
    if (!options_.tls) return {};
    if (auto ready = doors::prepare(*options_.tls, *host_); !ready) return ready;
    auto server = start_server(host_->bus(), options_);
    if (!server) return failure(server.error());
    on_tcp_ = std::move(*server);
    doors::announce(*options_.tls, *host_);
    host_->bus().clear_alarm("api", "listen");
    return {};
  }

  void keep_trying(const std::stop_token& stop) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any stopped;
    while (!stopped.wait_for(lock, stop, retry_interval, [&] { return stop.stop_requested(); }) &&
           !listen()) {
    }
  }

  static constexpr Duration retry_interval = std::chrono::seconds(5);

  Host* host_ = nullptr;
  ServerOptions options_;
  std::unique_ptr<Pinned> on_socket_;
  std::unique_ptr<Pinned> on_tcp_;
  std::jthread retries_;
};

}  // namespace
}  // namespace polygate::api

POLYGATE_PLUGIN(polygate::api::ApiPlugin)
