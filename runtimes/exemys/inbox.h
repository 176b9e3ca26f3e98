#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "bus_calls.h"
#include "faults.h"
#include "packing.h"

// What comes in for a script. Its view changes only between scans, in poll().

namespace polygate::exemys {

/// One stream from the bus, kept open, with a bounded queue. It listens from the moment it is made,
/// so that nothing is missed in the instant of the first scan, but drops what is older than that
/// scan: a command must not take effect hours later, when somebody starts the program.
class Feed : public Pinned {
 public:
  using Open = std::function<Registration(OnMessage, OnFinish)>;

  /// `subject` names it in faults. `capacity` counts messages.
  Feed(ProgramContext& context, std::string subject, std::size_t capacity, Open opener);

  /// Reports what has gone wrong and reopens a stream that has ended.
  void poll();
  std::optional<Message> take();
  void report_loss(std::string_view what);
  void halt();
  /// The next version gets the stream itself, so that no message falls between the two.
  void carry(const core::Transfer& transfer);
  const std::string& subject() const { return subject_; }

 private:
  struct Queue;

  void open();

  ProgramContext& context_;
  std::string subject_;
  Open opener_;
  ThrottledFaults faults_;
  std::shared_ptr<Queue> queue_;
  std::shared_ptr<Registration> stream_;
  MonoTime retry_at_;
  bool is_open_ = false;
  bool failing_ = false;
};

class SmsInbox {
 public:
  static constexpr std::size_t capacity = 16;

  /// With `text_is_read`, a message stays until the script has taken its text.
  SmsInbox(ProgramContext& context, bool text_is_read);

  /// Moves on to the next message, so within a scan text and sender belong together. Once a text is
  /// taken, it waits until the script has asked for the sender or for another text.
  void poll();
  /// Empty from the second time on.
  std::string_view take_text();
  const std::string& sender() {
    sender_asked_ = true;
    return current_.party;
  }
  void halt() { feed_.halt(); }
  void carry(const core::Transfer& transfer) {
    feed_.carry(transfer);
    transfer("sms", current_.party, current_.content, unread_, sender_asked_);
    unread_ = unread_ && text_is_read_;
  }

 private:
  Feed feed_;
  bool text_is_read_;
  Message current_;
  bool unread_ = false;
  bool sender_asked_ = true;
};

class SerialInbox {
 public:
  /// In bytes.
  static constexpr std::size_t capacity = 1024;

  SerialInbox(ProgramContext& context, const std::string& port);

  void poll();
  std::string_view waiting() const { return bytes_; }
  void drop(std::size_t count) { bytes_.erase(0, count); }
  void halt() { feed_.halt(); }
  void carry(const core::Transfer& transfer) {
    feed_.carry(transfer);
    transfer("bytes of " + feed_.subject(), bytes_);
    bytes_.reserve(capacity);
  }

 private:
  Feed feed_;
  std::string bytes_;
};

}  // namespace polygate::exemys
