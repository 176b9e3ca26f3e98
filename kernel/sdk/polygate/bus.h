#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "polygate/events.h"
#include "polygate/registration.h"
#include "polygate/result.h"

// Any thread may use everything in this header. calls.h has the typed way to serve and to call.

namespace google::protobuf {
class Message;
class MethodDescriptor;
}  // namespace google::protobuf

namespace polygate {

namespace v1 {
class Event;
}
class AlarmKeeper;

using MessagePtr = std::shared_ptr<const google::protobuf::Message>;
using EventPtr = std::shared_ptr<const v1::Event>;

/// The values are those of v1::Role.
enum class Role : std::uint8_t { viewer = 1, operator_role, engineer, admin };
inline constexpr std::array<std::string_view, 4> role_names = {"viewer", "operator", "engineer",
                                                               "admin"};

struct Caller {
  std::string name;
  Role role = Role::viewer;
  /// A program or a plugin acting for itself. Its calls are not audited.
  bool internal = false;

  static Caller inside(std::string name) { return {std::move(name), Role::admin, true}; }
};

/// The way back to a caller. No method blocks.
class Responder : public Pinned {
 public:
  /// Once for a plain method, any number of times for a stream.
  virtual void send(MessagePtr response) = 0;
  virtual void finish(const Status& status) = 0;
  /// The caller has gone; a stream should finish.
  virtual bool cancelled() const { return false; }
  /// Earlier responses are still on their way; a stream should hold back.
  virtual bool congested() const { return false; }
};

struct Call {
  Caller caller;
  MessagePtr request;
  std::shared_ptr<Responder> responder;
};

/// One subscriber's events, in order. When it is full, new events are dropped, counted and alarmed.
class EventQueue : public Pinned {
 public:
  virtual std::vector<EventPtr> take() = 0;
  virtual std::uint64_t dropped() const = 0;
};

class Bus : public Pinned {
 public:
  using Method = google::protobuf::MethodDescriptor;
  /// Runs on the caller's thread, which may be the logic thread, so it must not block: it hands
  /// slow work to a thread of its own and responds from there.
  using Handler = std::function<void(const Call&)>;

  virtual void publish(std::string_view source, const Report& report) = 0;
  /// `wake`, if given, runs on the publisher's thread after each event. It may take from the queue
  /// or signal a thread, and must not block, publish or subscribe.
  virtual std::unique_ptr<EventQueue> subscribe(std::string name, std::size_t capacity,
                                                std::function<void()> wake) = 0;

  /// Throws std::logic_error if the method is served already or declares no role.
  virtual Registration serve(const Method& method, Handler handler) = 0;
  /// The one dispatcher: checks the role, runs the handler and writes the audit record. The
  /// responder is finished exactly once, even if the handler throws or drops the call.
  virtual void call(const Method& method, Call call) = 0;
  /// In order of name.
  virtual std::vector<const Method*> served_methods() const = 0;

  /// The condition of a condition_report() is over; an empty name means all of the source's. Call
  /// it also when a condition is first found absent, since alarms outlive a restart.
  virtual void clear_alarm(std::string_view /*source*/, std::string_view /*name*/) {}
  /// The source no longer knows whether the condition holds. If the alarm is active, it clears
  /// unless it is raised again within `patience`, or within a longer one that was given before.
  virtual void doubt_alarm(std::string_view /*source*/, std::string_view /*name*/,
                           Duration /*patience*/) {}
  /// For one plugin. End the registration only when no other thread publishes.
  virtual Registration keep_alarms(AlarmKeeper& /*keeper*/) { return {}; }

  /// Like call(), for a method that is served at another place, to which `carrier` takes the call.
  /// The audit record names that place.
  virtual void call_at(std::string_view /*place*/, const Method& /*method*/, const Call& call,
                       const Handler& /*carrier*/) {
    call.responder->finish(failure(ErrorCode::unimplemented, "this bus reaches no other place"));
  }
};

}  // namespace polygate
