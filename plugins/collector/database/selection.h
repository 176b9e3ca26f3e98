#pragma once

#include "polygate/v1/fleet.pb.h"
#include "sql.h"

namespace polygate::collector {

using Labels = google::protobuf::Map<std::string, std::string>;

inline constexpr std::size_t most_labels = 32;
inline constexpr std::size_t rows_per_page = 1000;

/// The parameters of a statement that is being put together.
class Parameters {
 public:
  /// Returns what stands for it in the statement.
  std::string add(Cell cell);
  const Cells& cells() const { return cells_; }

  /// A condition on the gateway `g`.
  std::string selects(const v1::GatewaySelection& selection);
  /// The condition that a column has this text in it, in any case.
  std::string contains(std::string_view column, std::string_view text);
  /// The condition that a collector holds the gateway `g`.
  std::string is_online(WallTime now);

 private:
  Cells cells_;
};

/// A collector that has not been seen for so long is taken to be gone.
inline constexpr Duration collector_patience = std::chrono::seconds(20);

// Both refuse a name that no gateway has.
std::int64_t gateway_id(Sql& sql, const std::string& name);
void check_names(Sql& sql, const v1::GatewaySelection& selection);

}  // namespace polygate::collector
