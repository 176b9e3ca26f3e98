#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "client.h"
#include "polygate/v1/debug.pb.h"

namespace polygate::cli {

/// The stream of a debugging session, read on a thread of its own. The program runs on when this is
/// destroyed.
class DebugSession : public Pinned {
 public:
  DebugSession(const Client& client, const v1::DebugProgramRequest& request)
      : reader_([this, &client, request](const std::stop_token& stop) {
          const auto ended = client.stream<v1::DebugProgramResponse>(
              request, [this](const auto& response) { return add(response); }, stop);
          add(failure(ended ? Error{ErrorCode::unavailable, "the session has ended"}
                            : ended.error()));
        }) {}

  /// The responses that have come, and last why the stream has ended. It waits a while for one.
  std::deque<Result<v1::DebugProgramResponse>> take(Duration patience) {
    std::unique_lock lock(mutex_);
    arrived_.wait_for(lock, patience, [this] { return !news_.empty(); });
    return std::exchange(news_, {});
  }

 private:
  bool add(Result<v1::DebugProgramResponse> news) {
    const std::lock_guard lock(mutex_);
    news_.push_back(std::move(news));
    arrived_.notify_one();
    return true;
  }

  std::mutex mutex_;
  std::condition_variable arrived_;
  std::deque<Result<v1::DebugProgramResponse>> news_;
  std::jthread reader_;
};

}  // namespace polygate::cli
