#pragma once

#include <condition_variable>
#include <deque>
#include <stop_token>

#include "tunnel.h"

namespace polygate::uplink {

/// Wakes one thread that waits for several things.
class Signal : public Pinned {
 public:
  /// Runs `change` under the lock that wait() holds for its condition.
  void notify(const std::function<void()>& change) {
    const std::lock_guard lock(mutex_);
    change();
    changed_.notify_all();
  }
  bool wait(const std::stop_token& stop, MonoTime deadline, const std::function<bool()>& is_ready) {
    std::unique_lock lock(mutex_);
    return changed_.wait_until(lock, stop, deadline, is_ready);
  }

 private:
  std::mutex mutex_;
  std::condition_variable_any changed_;
};

/// One TLS connection to the centre with one stream on it, for a thread that may wait.
class Connection : public Pinned {
 public:
  struct Options {
    std::string address;
    v1::Enrolment enrolment;
    /// For each answer.
    Duration timeout;
    link::Meter meter;
    /// Gets the calls for which the centre rings, on the reactor's thread.
    link::Callee callee;
    /// Notified when the stream ends.
    std::shared_ptr<Signal> signal = std::make_shared<Signal>();
  };

  Connection(link::Reactor& reactor, Options options, std::stop_token stop);
  ~Connection() override;

  // Each connection takes one of these two.
  Result<v1::Pass> enrol(const std::string& secret);
  Result<v1::Holding> greet(const v1::Hello& hello);

  /// Returns when the centre has acknowledged it.
  Status deliver(const v1::Delivery& delivery);

  /// Within a condition of the signal.
  bool has_ended() const;
  Error why_it_ended() const;

 private:
  struct Shared;

  void open(const std::string& method, const v1::Hello& hello);
  Status receive(google::protobuf::Message& message);

  link::Reactor& reactor_;
  std::stop_token stop_;
  std::shared_ptr<Shared> shared_;
};

}  // namespace polygate::uplink
