#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <optional>

#include "polygate/bus.h"

namespace polygate::api {

/// Holds responses until the call's own thread writes them.
class Mailbox final : public Responder {
 public:
  struct Delivery {
    std::vector<MessagePtr> responses;
    std::optional<Status> status;
  };

  void send(MessagePtr response) override {
    const std::lock_guard lock(mutex_);
    if (cancelled_ || waiting_.status) return;
    if (waiting_.responses.size() < backlog_limit) {
      waiting_.responses.push_back(std::move(response));
    } else {
      waiting_.status = failure(ErrorCode::resource_exhausted, "the reader fell too far behind");
    }
    busy_ = true;
    arrived_.notify_one();
  }

  void finish(const Status& status) override {
    const std::lock_guard lock(mutex_);
    if (!waiting_.status) waiting_.status = status;
    arrived_.notify_one();
  }

  bool cancelled() const override { return cancelled_; }
  bool congested() const override { return busy_; }
  void cancel() { cancelled_ = true; }

  /// Returns empty-handed after a while, since gRPC tells of a cancelled call only when asked.
  Delivery take() {
    std::unique_lock lock(mutex_);
    busy_ = !waiting_.responses.empty();
    arrived_.wait_for(lock, std::chrono::milliseconds(200),
                      [this] { return !waiting_.responses.empty() || waiting_.status; });
    return std::exchange(waiting_, {});
  }

 private:
  /// For servers that cannot hold back when the stream is congested.
  static constexpr std::size_t backlog_limit = 1024;

  std::mutex mutex_;
  std::condition_variable arrived_;
  Delivery waiting_;
  std::atomic<bool> busy_ = false;
  std::atomic<bool> cancelled_ = false;
};

}  // namespace polygate::api
