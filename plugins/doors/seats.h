#pragma once

#include <mutex>
#include <optional>
#include <set>
#include <string>

#include "polygate/registration.h"

namespace polygate::doors {

/// Keeps one user from taking all of something. Any thread may use it.
class Seats : public Pinned {
 public:
  Seats(std::size_t in_all, std::size_t per_user) : in_all_(in_all), per_user_(per_user) {}

  /// It is theirs while the result lives. Nothing if there is none for them.
  std::optional<Registration> take(const std::string& user) {
    const std::lock_guard lock(mutex_);
    if (users_.size() >= in_all_ || users_.count(user) >= per_user_) return std::nullopt;
    return Registration([this, seat = users_.insert(user)] {
      const std::lock_guard removal(mutex_);
      users_.erase(seat);
    });
  }

 private:
  std::size_t in_all_;
  std::size_t per_user_;
  std::mutex mutex_;
  std::multiset<std::string> users_;
};

}  // namespace polygate::doors
