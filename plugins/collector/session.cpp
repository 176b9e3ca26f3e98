#include "session.h"

#include <fmt/core.h>

#include "database/intake.h"
#include "polygate/messages.h"
#include "polygate/text.h"
#include "standing.h"

namespace polygate::collector {
namespace {

using namespace std::chrono_literals;

class Session : public Pinned, public std::enable_shared_from_this<Session> {
 public:
  Session(Centre& centre, Switchboard& switchboard, link::Visit visit)
      : centre_(centre),
        switchboard_(switchboard),
        visit_(std::move(visit)),
        keep_alive_(std::clamp<Duration>(from_message(visit_.hello.keep_alive()), 0s, 1h)),
        timeout_(std::clamp<Duration>(from_message(visit_.hello.timeout()), 2min, 10min)) {}

  void begin() {
    const Arrival arrival{visit_.fingerprint, visit_.hello.pass(), centre_.id,
                          std::max(centre_.config.silent_after, 2 * keep_alive_)};
    centre_.ask<Admission>(
        centre_.intake,
        [&centre = centre_, arrival](Sql& sql) {
          return admit(sql, centre.identity, arrival, centre.now());
        },
        [self = shared_from_this()](Result<Admission> admission) {
          admission ? self->welcome(std::move(*admission))
                    : self->visit_.stream.finish(failure(admission.error()));
        });
  }

 private:
  void welcome(Admission admission) {
    const auto self = shared_from_this();
    const auto& stream = visit_.stream;
    seat_ = admission.seat;
    const auto last = link::end_of(admission.holding.trail());
    intake_ = std::make_shared<Intake>(seat_, last);
    switchboard_.plug_in(seat_, visit_.fingerprint, stream);
    stream.listen({[self](std::string message) { self->take(std::move(message)); },
                   [self](const Status& why) { self->leave(why); }});

    if (admission.was_forgotten)
      raise("forgotten",
            "the centre had forgotten its enrolment, as after a restore, and has taken "
            "it back without its labels");
    v1::ConnectResponse response;
    if (link::is_same(visit_.hello.acknowledged(), last) && last.line() != 0) {
      *response.mutable_welcome()->add_trail() = last;
    } else {
      *response.mutable_welcome() = std::move(admission.holding);
    }
    stream.send(response);
    await_delivery();
    check_pulse();
  }

  // Only one at a time is read, so a gateway takes no more than its turn.
  void await_delivery() {
    deadline_ = link::now() + keep_alive_ + timeout_;
    visit_.stream.read();
  }

  void take(std::string message) {
    deadline_ = link::now() + 10min;
    const auto bytes = message.size();
    centre_.ask<v1::Standing>(
        centre_.intake,
        [&centre = centre_, intake = intake_, message = std::move(message)](Sql& sql) {
          return intake->store(sql, message, centre.now());
        },
        [self = shared_from_this()](const Result<v1::Standing>& stored) {
          stored ? self->acknowledge(*stored) : self->refuse(stored.error());
        },
        bytes);
  }

  void acknowledge(v1::Standing standing) {
    if (link::is_a_restore(standing)) raise("restored", link::news_of(standing));
    v1::ConnectResponse response;
    response.set_acknowledged(true);
    visit_.stream.send(response);
    await_delivery();
  }

  void refuse(Error error) {
    if (error.code == ErrorCode::invalid_argument || error.code == ErrorCode::resource_exhausted) {
      error.message = "the centre has refused a delivery: " + error.message;
      raise("refused", error.message);
    }
    if (error.code == ErrorCode::unavailable && link::now() >= centre_.next_complaint) {
      centre_.next_complaint = link::now() + 1min;
      centre_.host.report(alarm_report("unstored", "a delivery is not stored: " + error.message));
    }
    visit_.stream.finish(failure(std::move(error)));
  }

  // A link can die without a word.
  void check_pulse() {
    if (link::now() >= deadline_)
      visit_.stream.finish(failure(ErrorCode::deadline_exceeded, "the centre has heard nothing"));
    if (!visit_.stream.is_open()) return;
    centre_.reactor->after(std::min<Duration>(deadline_ - link::now(), 1min),
                           [weak = weak_from_this()] {
                             if (const auto self = weak.lock()) self->check_pulse();
                           });
  }

  void leave(const Status& why) {
    switchboard_.unplug(seat_.name, seat_.session, why);
    // If that fails, the gateway seems online until it is back or silent.
    centre_.intake.add({[seat = seat_](Sql& sql) { vacate(sql, seat); }, [](const Status&) {}});
  }

  void raise(std::string_view kind, std::string_view text) const {
    centre_.host.report(alarm_report(fmt::format("{}:{}", kind, seat_.name),
                                     fmt::format("{}: {}", seat_.name, printable(text))));
  }

  Centre& centre_;
  Switchboard& switchboard_;
  link::Visit visit_;
  Duration keep_alive_;
  /// For a batch to pass a slow link.
  Duration timeout_;
  Seat seat_;
  std::shared_ptr<Intake> intake_;
  MonoTime deadline_;
};

}  // namespace

void begin_session(Centre& centre, Switchboard& switchboard, link::Visit visit) {
  std::make_shared<Session>(centre, switchboard, std::move(visit))->begin();
}

void serve_enrolment(Centre& centre, Switchboard& switchboard, const link::Visit& visit) {
  centre.ask<v1::Pass>(
      centre.intake,
      [&centre, fingerprint = visit.fingerprint, secret = visit.hello.secret()](Sql& sql) {
        return enrol(sql, centre.identity, fingerprint, secret, centre.now());
      },
      [&centre, &switchboard, visit](const Result<v1::Pass>& pass) {
        if (!pass) return visit.stream.finish(failure(pass.error()));
        switchboard.hang_up(pass->name(), failure(ErrorCode::failed_precondition,
                                                  "a gateway has enrolled under this name"));
        centre.host.report({EventKind::audit, Severity::info,
                            fmt::format("{} has enrolled, with the certificate {}", pass->name(),
                                        visit.fingerprint)});
        v1::EnrolResponse response;
        *response.mutable_pass() = *pass;
        visit.stream.send(response);
        visit.stream.finish({});
      });
}

}  // namespace polygate::collector
