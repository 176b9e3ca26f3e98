#pragma once

#include <unordered_map>

#include "presence.h"

namespace polygate::collector {

/// Stores what one session delivers. After a failure it is of no more use.
class Intake {
 public:
  Intake(Seat seat, v1::Mark last) : seat_(std::move(seat)), last_(std::move(last)) {}

  /// All of it is committed when this returns, and none of it if it throws. Nothing in a message
  /// names a gateway, so none can write as another. Returns what the gateway has found.
  v1::Standing store(Sql& sql, const std::string& message, WallTime now);

 private:
  v1::Holding renew_seat(Sql& sql, const v1::Delivery& delivery, WallTime now) const;
  void store_batch(Sql& sql, const v1::Batch& batch, v1::Holding holding, WallTime now);
  void store_runs(Sql& sql, const v1::Records& records, v1::ArchivePosition& position,
                  WallTime now);
  void learn_names(Sql& sql, const v1::Records& records);

  Seat seat_;
  /// Of the last batch, as the gateway has been told.
  v1::Mark last_;
  /// From the gateway's ids to the database's.
  std::unordered_map<std::uint32_t, std::int32_t> tags_;
};

}  // namespace polygate::collector
