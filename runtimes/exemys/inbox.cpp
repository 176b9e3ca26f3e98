#include "inbox.h"

#include <fmt/core.h>

#include <deque>
#include <mutex>

#include "polygate/text.h"

namespace polygate::exemys {
namespace {

constexpr Duration retry_interval = std::chrono::seconds(5);

}  // namespace

/// Filled on the server's thread.
struct Feed::Queue {
  struct News {
    std::size_t too_early = 0;
    std::size_t overflowed = 0;
    std::optional<Status> end;
  };

  Queue(const Clock& the_clock, std::size_t the_capacity)
      : clock(the_clock), capacity(the_capacity) {}

  void add(Message message) {
    const std::lock_guard lock(mutex);
    if (!started) drop_before(clock.monotonic());
    if (messages.size() < capacity) {
      messages.push_back(std::move(message));
    } else {
      ++news.overflowed;
    }
  }

  void finish(const Status& status) {
    const std::lock_guard lock(mutex);
    news.end = status;
  }

  News take_news(MonoTime scan_time) {
    const std::lock_guard lock(mutex);
    if (!std::exchange(started, true)) drop_before(scan_time);
    return std::exchange(news, {});
  }

  // Until the first scan, all messages in the queue came in one instant.
  void drop_before(MonoTime time) {
    if (std::exchange(arrival, time) >= time) return;
    news.too_early += messages.size();
    messages.clear();
  }

  const Clock& clock;
  const std::size_t capacity;
  std::mutex mutex;
  std::deque<Message> messages;
  News news;
  bool started = false;
  MonoTime arrival;
};

Feed::Feed(ProgramContext& context, std::string subject, std::size_t capacity, Open opener)
    : context_(context),
      subject_(std::move(subject)),
      opener_(std::move(opener)),
      faults_(context, subject_),
      queue_(std::make_shared<Queue>(context.clock(), capacity)) {
  open();
}

void Feed::open() {
  is_open_ = true;
  stream_ = std::make_shared<Registration>(
      opener_([queue = queue_](Message message) { queue->add(std::move(message)); },
              [queue = queue_](const Status& status) { queue->finish(status); }));
}

void Feed::poll() {
  const auto now = context_.scan_time();
  const auto news = queue_->take_news(now);
  if (news.too_early > 0)
    report_loss(count_of(news.too_early, "message") + " from before the program started");
  if (news.overflowed > 0)
    report_loss(count_of(news.overflowed, "message") + " for which there was no room");
  faults_.poll();

  if (news.end) {
    is_open_ = false;
    retry_at_ = now + retry_interval;
    if (std::exchange(failing_, true)) return;
    faults_.report(fmt::format("{} cannot be read: {}", subject_,
                               *news.end ? "the stream ended" : news.end->error().message));
  } else if (failing_ && now >= retry_at_) {
    // An outage is over once a stream has stayed open for a whole interval.
    retry_at_ = now + retry_interval;
    failing_ = !is_open_;
    if (!is_open_) open();
  }
}

std::optional<Message> Feed::take() {
  const std::lock_guard lock(queue_->mutex);
  if (queue_->messages.empty()) return std::nullopt;
  auto message = std::move(queue_->messages.front());
  queue_->messages.pop_front();
  return message;
}

void Feed::report_loss(std::string_view what) {
  faults_.report(fmt::format("{} lost {}", subject_, what));
}

void Feed::halt() {
  stream_ = {};
  faults_.close_window();
}

void Feed::carry(const core::Transfer& transfer) {
  if (!is_open_) return;
  transfer.share("queue of " + subject_, queue_);
  transfer.share("stream of " + subject_, stream_);
}

SmsInbox::SmsInbox(ProgramContext& context, bool text_is_read)
    : feed_(context, "the SMS inbox", capacity,
            [&context](OnMessage on_message, OnFinish on_finish) {
              return call_receive_sms(context, std::move(on_message), std::move(on_finish));
            }),
      text_is_read_(text_is_read) {}

void SmsInbox::poll() {
  feed_.poll();
  if (unread_ || !sender_asked_) return;
  if (auto next = feed_.take()) {
    current_ = std::move(*next);
    unread_ = text_is_read_;
    sender_asked_ = !text_is_read_;
  }
}

std::string_view SmsInbox::take_text() {
  if (std::exchange(unread_, false)) return current_.content;
  sender_asked_ = true;
  return {};
}

// A burst holds a byte at least, so the queue never overflows before the buffer does.
SerialInbox::SerialInbox(ProgramContext& context, const std::string& port)
    : feed_(context, "the port " + in_quotes(port), capacity,
            [&context, port](OnMessage on_message, OnFinish on_finish) {
              return call_read_serial(context, port, std::move(on_message), std::move(on_finish));
            }) {
  bytes_.reserve(capacity);
}

void SerialInbox::poll() {
  feed_.poll();
  std::size_t lost = 0;
  for (std::size_t count = 0; count < capacity; ++count) {
    const auto burst = feed_.take();
    if (!burst) break;
    const auto fitting = std::min(burst->content.size(), capacity - bytes_.size());
    bytes_.append(burst->content, 0, fitting);
    lost += burst->content.size() - fitting;
  }
  if (lost > 0) feed_.report_loss(count_of(lost, "byte") + " for which there was no room");
}

}  // namespace polygate::exemys
