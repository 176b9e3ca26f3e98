#include "workers.h"

namespace polygate::collector {
namespace {

constexpr std::size_t least_bytes = 8 << 10;
constexpr std::size_t most_waiting_bytes = 256 << 20;

}  // namespace

Status Access::attempt(const std::function<void(Sql&)>& work) {
  try {
    if (!sql_ || !sql_->is_usable()) sql_ = open_(stop_);
    work(*sql_);
    return {};
  } catch (const Refusal& refusal) {
    return failure(refusal.error());
  } catch (const DatabaseError& error) {
    sql_.reset();
    return failure(ErrorCode::unavailable,
                   std::string("the centre's database fails: ") + error.what());
  }
}

Workers::Workers(Host& host, const std::string& name, int count, const Opener& open) {
  for (int made = 0; made < count; ++made)
    threads_.push_back(host.spawn(
        name, [this, open](const std::stop_token& stop) { run(Access(open, stop), stop); }));
}

void Workers::stop() {
  for (auto& thread : threads_) thread.request_stop();
  threads_.clear();
}

void Workers::add(Job job) {
  job.bytes = std::max(job.bytes, least_bytes);
  std::unique_lock lock(mutex_);
  if (bytes_ + job.bytes > most_waiting_bytes) {
    lock.unlock();
    return job.done(
        failure(ErrorCode::unavailable, "too much is waiting for the centre's database"));
  }
  bytes_ += job.bytes;
  jobs_.push_back(std::move(job));
  arrived_.notify_one();
}

void Workers::run(Access access, const std::stop_token& stop) {
  while (true) {
    std::unique_lock lock(mutex_);
    arrived_.wait(lock, stop, [this] { return !jobs_.empty(); });
    if (stop.stop_requested()) return;
    const auto job = std::move(jobs_.front());
    jobs_.pop_front();
    bytes_ -= job.bytes;
    lock.unlock();
    job.done(access.attempt(job.work));
  }
}

bool rest(Duration length, const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait_for(lock, stop, length, [] { return false; });
  return !stop.stop_requested();
}

}  // namespace polygate::collector
