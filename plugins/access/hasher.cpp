#include "hasher.h"

namespace polygate::access {

bool Hasher::add(std::function<void()> job, std::size_t limit) {
  const std::lock_guard lock(mutex_);
  if (jobs_.size() >= limit) return false;
  jobs_.push_back(std::move(job));
  added_.notify_one();
  return true;
}

void Hasher::start(Host& host) {
  thread_ = host.spawn("passwords", [this](const std::stop_token& stop) {
    while (const auto job = take(stop)) job();
  });
}

void Hasher::stop() {
  thread_ = {};
  // Their calls end as they are destroyed, which must be outside the lock.
  std::deque<std::function<void()>> dropped;
  const std::lock_guard lock(mutex_);
  dropped.swap(jobs_);
}

std::function<void()> Hasher::take(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  added_.wait(lock, stop, [this] { return !jobs_.empty(); });
  if (stop.stop_requested()) return nullptr;
  auto job = std::move(jobs_.front());
  jobs_.pop_front();
  return job;
}

}  // namespace polygate::access
