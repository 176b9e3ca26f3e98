#pragma once

#include "enrolment.h"

// Which collector holds which gateway, and which gateways are silent.

namespace polygate::collector {

/// A gateway's connection. It counts only as long as the database has its number.
struct Seat {
  std::int64_t gateway = 0;
  std::string name;
  std::int64_t session = 0;
  /// For how long it may say nothing before that is an alarm.
  Duration patience{};
};

struct Admission {
  Seat seat;
  v1::Holding holding;
  /// By its pass.
  bool was_forgotten = false;
};

struct Arrival {
  std::string fingerprint;
  v1::Pass pass;
  std::int64_t collector = 0;
  Duration patience{};
};

/// Ends the gateway's earlier session, on any collector.
Admission admit(Sql& sql, const CentreIdentity& centre, const Arrival& arrival, WallTime now);
void vacate(Sql& sql, const Seat& seat);

struct Whereabouts {
  std::int64_t session = 0;
  std::int64_t collector = 0;
  std::string address;
};

/// Refuses a gateway that is not online, and says why.
Whereabouts locate(Sql& sql, const std::string& name, WallTime now);

/// It takes the place of any collector that had this address.
void announce_collector(Sql& sql, std::int64_t id, const std::string& address, WallTime now);
void withdraw_collector(Sql& sql, std::int64_t id);

void mark_silent(Sql& sql, WallTime now);
/// Each with the time when it was last seen.
std::map<std::string, WallTime> silent_gateways(Sql& sql);

}  // namespace polygate::collector
