#include "config.h"

#include "tls_settings.h"

namespace polygate::collector {
namespace {

using namespace std::chrono_literals;

constexpr Duration longest_age = 36500 * 24h;

std::string address_for_peers(const std::string& listen) {
  const bool is_everywhere = listen.starts_with("0.0.0.0:") || listen.starts_with("[::]:");
  return is_everywhere ? doors::name_of_this_machine() + listen.substr(listen.rfind(':')) : listen;
}

}  // namespace

Config read_config(const Settings& settings) {
  Config config;
  settings.require("listen");
  config.listen = doors::read_address(settings, "listen");
  config.peer_address = doors::read_address(settings, "peer_address");
  if (config.peer_address.empty()) config.peer_address = address_for_peers(config.listen);

  if (const auto database = settings.text("database")) {
    config.database = *database;
    if (const auto sound = check_postgres_connection(*database); !sound)
      settings.error("database", "'database' is of no use: " + sound.error().message);
  } else if (settings.has("peer_address")) {
    settings.error("peer_address", "only collectors with a 'database' have peers");
  }
  config.retention = {settings.duration("keep", 1s, longest_age),
                      settings.duration("keep_events", 1s, longest_age)};
  config.silent_after =
      settings.duration("silent_after", 1s, 30 * 24h).value_or(config.silent_after);
  return config;
}

}  // namespace polygate::collector
