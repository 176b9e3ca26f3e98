#pragma once

#include <sys/eventfd.h>
#include <unistd.h>

#include <atomic>
#include <deque>
#include <mutex>
#include <optional>

#include "polygate/bus.h"

namespace polygate::hmi {

/// What the calls of one browser have answered, until its thread sends that.
class Outbox : public Pinned {
 public:
  /// A response, or else the end of its call.
  struct Letter {
    std::uint32_t call = 0;
    MessagePtr response;
    Status status;
  };

  ~Outbox() override { close(signal_); }

  /// Readable while there are letters.
  int signal() const { return signal_; }
  bool is_congested() const { return is_congested_; }
  /// A server could not hold back, and responses are lost.
  bool has_overflowed() const { return has_overflowed_; }

  void add(Letter letter) {
    const std::lock_guard lock(mutex_);
    letters_.size() < most_letters ? letters_.push_back(std::move(letter))
                                   : void(has_overflowed_ = true);
    is_congested_ = true;
    eventfd_write(signal_, 1);
  }

  /// It stays congested until the letter has been sent, and this is called again.
  std::optional<Letter> take() {
    const std::lock_guard lock(mutex_);
    if (!letters_.empty()) {
      auto letter = std::move(letters_.front());
      letters_.pop_front();
      return letter;
    }
    eventfd_t count = 0;
    eventfd_read(signal_, &count);
    is_congested_ = false;
    return std::nullopt;
  }

 private:
  static constexpr std::size_t most_letters = 1024;

  int signal_ = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
  std::mutex mutex_;
  std::deque<Letter> letters_;
  std::atomic<bool> is_congested_ = false;
  std::atomic<bool> has_overflowed_ = false;
};

/// One call's way into an outbox.
class Slot final : public Responder {
 public:
  Slot(std::shared_ptr<Outbox> outbox, std::uint32_t call, bool is_stream)
      : outbox_(std::move(outbox)), call_(call), is_stream_(is_stream) {}

  void send(MessagePtr response) override {
    if (!is_cancelled_) outbox_->add({call_, std::move(response), {}});
  }
  void finish(const Status& status) override { outbox_->add({call_, nullptr, status}); }
  bool cancelled() const override { return is_cancelled_; }
  bool congested() const override { return outbox_->is_congested(); }

  void cancel() { is_cancelled_ = true; }
  bool is_open_stream() const { return is_stream_ && !is_cancelled_; }

 private:
  std::shared_ptr<Outbox> outbox_;
  std::uint32_t call_;
  bool is_stream_;
  std::atomic<bool> is_cancelled_ = false;
};

}  // namespace polygate::hmi
