#pragma once

#include <set>

#include "modem/modem.h"
#include "phone_book.h"
#include "polygate/plugin.h"

namespace polygate::sms {

inline constexpr std::string_view own_source = "sms";
/// From the lowest, as the alarms plugin names them.
inline constexpr std::array<std::string_view, 4> priority_names = {"low", "medium", "high",
                                                                   "critical"};

/// The alarm about messages that were not sent. It never leads to a message, which might fail too.
inline constexpr std::string_view unsent_alarm = "unsent";
inline constexpr std::string_view unsent_alarm_id = "sms/unsent";

/// Counts are of parts, since that is how they are billed.
struct Limits {
  std::size_t per_minute = 10;
  std::size_t per_day = 200;
  /// Of `per_day`, what only call-outs may use.
  std::size_t reserve = 0;
  std::size_t max_parts = 6;
  std::size_t retries = 10;
  Duration retry_delay = std::chrono::seconds(10);
  Duration expiry = std::chrono::hours(24);
};

struct AlarmFilter {
  /// Patterns of ids. Either is empty for all.
  std::vector<std::string> ids;
  std::set<std::string, std::less<>> priorities;

  bool passes(std::string_view id, std::string_view priority) const;
};

struct Route {
  std::set<EventKind> kinds;
  std::string source;
  std::string contains;
  AlarmFilter alarms;
  std::vector<std::string> to;
};

struct CallList {
  std::string name;
  AlarmFilter alarms;
  std::vector<std::string> to;
  Duration escalate_after = std::chrono::minutes(10);
  std::size_t rounds = 2;
  Duration gather = std::chrono::seconds(5);
  Duration spacing = std::chrono::minutes(1);
};

struct Config {
  ModemConfig modem;
  std::string sim_pin;
  bool delivery_reports = true;
  Limits limits;
  PhoneBook book;
  std::vector<Route> routes;
  std::vector<CallList> lists;
  bool programs_hear_anyone = false;
  Duration max_age = std::chrono::hours(1);
  std::size_t pin_tries = 3;
  Duration lock_out = std::chrono::minutes(15);
  /// Why files with PINs could not be used. They may exist only on the gateway, so this is no
  /// mistake in the site file.
  std::vector<std::string> missing_pins;
};

Config read_config(const Host& host, const Settings& settings);

}  // namespace polygate::sms
