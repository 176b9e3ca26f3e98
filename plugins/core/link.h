#pragma once

#include <array>
#include <functional>

#include "polygate/plugin.h"

namespace polygate::field {

enum class LinkState : std::uint8_t { connecting, online, retrying, offline };

/// After so many failures in a row: 250 ms, doubled each time up to `longest`.
Duration backoff(std::int64_t failures, Duration longest = std::chrono::seconds(5));

/// The status of one device, port, server or broker: its tags, and its alarm while it is offline.
/// It belongs to the logic thread.
class Link final : private TagOwner {
 public:
  struct Naming {
    /// The plugin's name.
    std::string source;
    /// Its tags are NAME/@state and so on.
    std::string name;
    /// For messages: "the port 'printer' (/dev/ttyS0)".
    std::string subject;
    /// Its alarm's name, if that is not `name`.
    std::string alarm;
  };

  /// Mistakes are reported through `settings`. In a simulation it is online from the start.
  Link(Host& host, Naming naming, const Settings& settings);

  LinkState state() const { return state_; }
  const std::string& error() const { return error_; }

  void set_online();
  /// `state` is retrying or offline.
  void set_failing(LinkState state, std::string error);
  /// Offline, without an alarm.
  void set_stopped();

  void count_transfers(std::int64_t count, std::optional<Duration> latency);
  /// Something went wrong that leaves the link as it is.
  void count_failure(std::string error);
  void count_overruns(std::int64_t count);

  /// On the driver's own thread: runs `session` again and again, with a back-off after each, until
  /// a stop is requested. A session calls post_online() when it works, and returns what ended it.
  /// `on_end` then runs on the logic thread.
  void keep_trying(const std::stop_token& stop, const std::function<Status()>& session,
                   const Executor::Task& on_end = nullptr);
  void post_online();

 private:
  void write(std::size_t index, const Value& value, WriteDone done) override;
  void refresh(std::size_t index) override;
  void show(bool at_once);

  Host& host_;
  Naming naming_;
  LinkState state_ = LinkState::connecting;
  std::string error_;
  std::int64_t transfers_ = 0;
  std::int64_t failures_ = 0;
  std::int64_t overruns_ = 0;
  Duration latency_{};
  /// Unknown at first, since an earlier run may have left its alarm active.
  std::optional<bool> alarmed_;
  MonoTime next_showing_;
  std::unique_ptr<TagGroup> tags_;
};

/// What a poll that has failed does to a device's points. Programs trust a stale value, so a point
/// that is bad, or was never read, does not become stale.
void degrade(Host& host, TagGroup& points, std::size_t count, LinkState state);

}  // namespace polygate::field
