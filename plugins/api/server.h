#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "tls_settings.h"

namespace polygate::api {

struct ServerOptions {
  std::filesystem::path socket;
  std::optional<doors::TlsSettings> tls;
  /// Who signs clients' certificates. Empty if none is asked for.
  std::filesystem::path client_ca;
  bool needs_certificate = true;
  Role certificate_role = Role::engineer;
  int request_bytes = 16 << 20;
};

/// Offers the services of the bus until the result is destroyed: on TCP if there is `tls`, and else
/// on the socket.
Result<std::unique_ptr<Pinned>> start_server(Bus& bus, const ServerOptions& options);

}  // namespace polygate::api
