#pragma once

#include "commands.h"

// The work of the centre's verbs.

namespace CLI {
class App;
}
namespace polygate::v1 {
class GatewaySelection;
}

namespace polygate::cli {

struct Selection {
  /// Or patterns.
  std::vector<std::string> names;
  /// KEY=VALUE.
  std::vector<std::string> labels;

  void add_options(CLI::App& verb);
  Status fill(v1::GatewaySelection& message) const;
};

struct Invitation {
  std::string name;
  /// KEY=VALUE.
  std::vector<std::string> labels;
  std::optional<Duration> validity;
  bool replace = false;
};

Exit enrol(const Remote& remote, const std::string& token);
Exit list_gateways(const Remote& remote, const Selection& selection, bool with_revoked);
Exit invite_gateway(const Remote& remote, const Invitation& invitation);
Exit revoke_gateway(const Remote& remote, const std::string& name, bool even_if_unknown);
Exit label_gateway(const Remote& remote, const std::string& name,
                   const std::vector<std::string>& labels);

Exit list_fleet_alarms(const Remote& remote, const Selection& selection, bool hidden);
Exit acknowledge_on(const Remote& remote, const std::string& gateway, const AlarmOrder& order);
Exit search_logs(const Remote& remote, const Selection& selection, const std::string& text,
                 const LogsOptions& options);
Exit list_fleet_tags(const Remote& remote, const Selection& selection, const std::string& search);
Exit print_fleet_history(const Remote& remote, const Selection& selection, const std::string& tag,
                         const HistoryOptions& options);

}  // namespace polygate::cli
