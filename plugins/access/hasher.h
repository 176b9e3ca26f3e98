#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>

#include "polygate/plugin.h"

namespace polygate::access {

/// The one thread that works on passwords, which bounds the memory and the processor time that
/// strangers can claim.
class Hasher : public Pinned {
 public:
  /// Returns false, and drops the job, if `limit` are waiting.
  [[nodiscard]] bool add(std::function<void()> job, std::size_t limit);

  void start(Host& host);
  void stop();

 private:
  /// Empty once it is to stop.
  std::function<void()> take(const std::stop_token& stop);

  std::mutex mutex_;
  std::condition_variable_any added_;
  std::deque<std::function<void()>> jobs_;
  std::jthread thread_;
};

}  // namespace polygate::access
