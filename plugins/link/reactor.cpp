#include "reactor.h"

#include <grpc/grpc.h>
#include <pthread.h>

#include <future>
#include <thread>
#include <utility>

namespace polygate::link {
namespace {

using Completion = std::function<void(bool)>;

// On the monotonic clock, so that a step of the wall clock moves no timer.
gpr_timespec in(Duration delay) {
  return gpr_time_add(gpr_now(GPR_CLOCK_MONOTONIC),
                      gpr_time_from_micros(delay.count(), GPR_TIMESPAN));
}

}  // namespace

MonoTime now() { return std::chrono::floor<Duration>(std::chrono::steady_clock::now()); }

std::shared_ptr<Reactor> Reactor::start(OnFailure on_failure,
                                        std::unique_ptr<grpc::CompletionQueue> queue) {
  // Never undone: shutting the library down can take ten seconds.
  grpc_init();
  if (!queue) queue = std::make_unique<grpc::CompletionQueue>();
  auto reactor = std::make_shared<Reactor>(std::move(on_failure), std::move(queue));
  std::thread([reactor] { reactor->run(); }).detach();
  return reactor;
}

Reactor::Reactor(OnFailure on_failure, std::unique_ptr<grpc::CompletionQueue> queue)
    : on_failure_(std::move(on_failure)), queue_(std::move(queue)) {}

void Reactor::post(Task task) {
  const std::lock_guard lock(mutex_);
  if (!takes_tasks_) return;
  posted_.push_back(std::move(task));
  ring();
}

void Reactor::ring() {
  if (!std::exchange(is_ringing_, true))
    bell_.Set(queue_.get(), gpr_inf_past(GPR_CLOCK_MONOTONIC), &bell_);
}

void Reactor::stop(const Task& meanwhile) {
  const auto stopped = std::make_shared<std::promise<void>>();
  std::unique_lock lock(mutex_);
  takes_tasks_ = false;
  posted_.emplace_back([this, stopped] {
    is_stopped_ = true;
    on_failure_ = nullptr;
    for (const auto& kept : std::exchange(kept_, {})) guarded(kept.second);
    timers_.clear();
  });
  // A task of its own, so that the one before has let go of all that it held.
  posted_.emplace_back([stopped] { stopped->set_value(); });
  ring();
  lock.unlock();
  stopped->get_future().wait();
  if (meanwhile) meanwhile();
  lock.lock();
  may_end_ = true;
  ring();
}

void Reactor::after(Duration delay, Task task) {
  if (!is_stopped_) timers_.emplace(now() + delay, std::move(task));
}

void* Reactor::tag(Completion done) {
  ++operations_;
  return new Completion(std::move(done));
}

void Reactor::run() {
  pthread_setname_np(pthread_self(), "link");
  void* tag = nullptr;
  bool ok = false;
  while (!is_over()) {
    const auto deadline =
        timers_.empty() ? gpr_inf_future(GPR_CLOCK_MONOTONIC) : in(timers_.begin()->first - now());
    const bool has_event =
        queue_->AsyncNext(&tag, &ok, deadline) == grpc::CompletionQueue::GOT_EVENT;
    if (has_event && tag == &bell_) {
      run_posted();
    } else if (has_event) {
      --operations_;
      const std::unique_ptr<Completion> done(static_cast<Completion*>(tag));
      guarded([&] { (*done)(ok); });
    }
    run_timers();
  }
  queue_->Shutdown();
  while (queue_->Next(&tag, &ok)) {
  }
}

bool Reactor::is_over() {
  if (!is_stopped_ || operations_ > 0) return false;
  const std::lock_guard lock(mutex_);
  return may_end_ && !is_ringing_;
}

void Reactor::run_posted() {
  std::unique_lock lock(mutex_);
  is_ringing_ = false;
  auto tasks = std::exchange(posted_, {});
  lock.unlock();
  for (auto& task : tasks) guarded(std::exchange(task, nullptr));
}

void Reactor::run_timers() {
  const auto time = now();
  while (!timers_.empty() && timers_.begin()->first <= time)
    guarded(timers_.extract(timers_.begin()).mapped());
}

void Reactor::guarded(const Task& task) const {
  try {
    task();
  } catch (const std::exception& error) {
    if (on_failure_) on_failure_(error.what());
  }
}

}  // namespace polygate::link
