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

  /// The next response, or why the stream has ended; nothing if neither comes in time.
  std::optional<Result<v1::DebugProgramResponse>> next(Duration patience) {
    std::unique_lock lock(mutex_);
    if (!arrived_.wait_for(lock, patience, [this] { return !news_.empty(); })) return std::nullopt;
    auto first = std::move(news_.front());
    news_.pop_front();
    return first;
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
