#pragma once

#include <optional>
#include <vector>

#include "datum.h"
#include "errors.h"
#include "pending_write.h"
#include "polygate/online.h"

namespace polygate::esl {

class Runner;

/// A script's assignments to objects. Each is a request, and WAIT asks after the latest. One that
/// fails is also logged, since no WAIT need follow.
class Writes {
 public:
  explicit Writes(Runner& runner) : runner_(runner) {}

  void send(TagId tag, const Datum& value, std::optional<WallTime> time);
  /// A request that fails before it is made.
  void refuse(Failure failure);
  /// Takes in the answers that have come.
  void review();

  bool any_under_way() const { return under_way_ > 0; }
  /// If not, the script must wait, so that a loop cannot flood a slow device.
  bool has_room() const { return under_way_ < most_under_way; }
  bool latest_is_under_way() const { return latest_.has_value(); }
  /// Of the latest. It is given once.
  std::optional<Failure> take_failure() { return std::exchange(failure_, {}); }

  /// The next version of the script hears how they end.
  void capture(Snapshot& snapshot, const std::string& name) const {
    snapshot.live[name] = std::make_shared<Writes>(*this);
  }
  void adopt(const Snapshot& snapshot, const std::string& name);

 private:
  static constexpr std::size_t most_under_way = 32;

  void log(const Failure& failure);

  Runner& runner_;
  std::vector<core::PendingWrite> writes_;
  std::size_t under_way_ = 0;
  /// Its position, while it is under way.
  std::optional<std::size_t> latest_;
  std::optional<Failure> failure_;
  /// The same failure is logged again only after its tag has taken a write.
  std::string logged_;
  TagId logged_tag_{};
  Datum converted_;
  Value value_;
};

}  // namespace polygate::esl
