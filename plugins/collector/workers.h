#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>

#include "database/sql.h"
#include "polygate/plugin.h"

namespace polygate::collector {

/// A connection that is opened when it is needed, and again after it was lost.
class Access {
 public:
  Access(Opener open, std::stop_token stop) : open_(std::move(open)), stop_(std::move(stop)) {}

  /// What `work` throws becomes the status.
  Status attempt(const std::function<void(Sql&)>& work);

 private:
  Opener open_;
  std::stop_token stop_;
  std::unique_ptr<Sql> sql_;
};

/// Threads with a connection each. Jobs that have not begun when it is destroyed are dropped.
class Workers : public Pinned {
 public:
  struct Job {
    std::function<void(Sql&)> work;
    /// On the worker's thread, or at once if too much is waiting.
    std::function<void(const Status&)> done;
    /// About the memory that it holds.
    std::size_t bytes = 0;
  };

  Workers(Host& host, const std::string& name, int count, const Opener& open);
  ~Workers() override { stop(); }

  /// From any thread.
  void add(Job job);
  /// Jobs may still be added, but none runs any more.
  void stop();

 private:
  void run(Access access, const std::stop_token& stop);

  std::mutex mutex_;
  std::condition_variable_any arrived_;
  std::deque<Job> jobs_;
  std::size_t bytes_ = 0;
  std::vector<std::jthread> threads_;
};

/// Returns false if a stop is requested.
bool rest(Duration length, const std::stop_token& stop);

}  // namespace polygate::collector
