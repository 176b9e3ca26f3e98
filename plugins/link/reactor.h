#pragma once

#include <grpcpp/alarm.h>
#include <grpcpp/completion_queue.h>

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "polygate/registration.h"
#include "polygate/time.h"

namespace polygate::link {

MonoTime now();

/// One thread for any number of gRPC streams, which therefore need no locks.
class Reactor : public Pinned, public std::enable_shared_from_this<Reactor> {
 public:
  using Task = std::function<void()>;
  /// Gets what a task has thrown.
  using OnFailure = std::function<void(std::string)>;

  /// Without a queue it makes its own.
  static std::shared_ptr<Reactor> start(OnFailure on_failure,
                                        std::unique_ptr<grpc::CompletionQueue> queue = nullptr);
  Reactor(OnFailure on_failure, std::unique_ptr<grpc::CompletionQueue> queue);

  /// From any thread. After stop() the task is dropped.
  void post(Task task);
  /// From another thread, once. It cancels the streams, and no task or handler runs afterwards.
  /// `meanwhile` then runs while the queue is still served, which a server needs to shut down.
  ///
  /// It does not wait for the thread to end: gRPC cannot abandon a write to a stalled socket.
  void stop(const Task& meanwhile = nullptr);

  // The rest belongs to its thread.
  void after(Duration delay, Task task);
  grpc::CompletionQueue* queue() const { return queue_.get(); }
  /// For one operation of gRPC's. `done` runs even after stop().
  void* tag(std::function<void(bool)> done);
  bool is_stopped() const { return is_stopped_; }
  /// Runs `abandon` at stop(), unless forget() has come first.
  void keep(const void* key, Task abandon) { kept_.emplace(key, std::move(abandon)); }
  void forget(const void* key) { kept_.erase(key); }

 private:
  void run();
  bool is_over();
  void ring();
  void run_posted();
  void run_timers();
  void guarded(const Task& task) const;

  OnFailure on_failure_;
  std::unique_ptr<grpc::CompletionQueue> queue_;
  std::multimap<MonoTime, Task> timers_;
  std::map<const void*, Task> kept_;
  std::size_t operations_ = 0;
  bool is_stopped_ = false;

  std::mutex mutex_;
  std::vector<Task> posted_;
  grpc::Alarm bell_;
  bool is_ringing_ = false;
  bool takes_tasks_ = true;
  bool may_end_ = false;
};

}  // namespace polygate::link
