#include "switchboard.h"

#include <fmt/core.h>

#include "pinned_tls.h"
#include "polygate/text.h"

namespace polygate::collector {
namespace {

// Less than the polygate command waits, so that its user learns that nothing has happened.
constexpr Duration ringing_time = std::chrono::seconds(20);
// Below the uplink's own limit.
constexpr std::size_t most_calls = 48;

void turn_away(const link::Errand& errand, std::string_view why) {
  errand.responder->finish(failure(
      ErrorCode::unavailable,
      fmt::format("{} {}; the call has not reached it", in_quotes(errand.header.gateway()), why)));
}

}  // namespace

void Switchboard::call(link::Errand errand, bool may_forward) {
  const auto shared = std::make_shared<const link::Errand>(std::move(errand));
  centre_.ask<Whereabouts>(
      centre_.queries,
      [this, shared](Sql& sql) { return locate(sql, shared->header.gateway(), centre_.now()); },
      [this, shared, may_forward](const Result<Whereabouts>& place) {
        place ? route(*shared, *place, may_forward)
              : shared->responder->finish(failure(place.error()));
      },
      shared->request.size());
}

void Switchboard::route(const link::Errand& errand, const Whereabouts& place, bool may_forward) {
  const auto line = lines_.find(errand.header.gateway());
  if (line != lines_.end() && line->second.session == place.session)
    return ring(line->second, errand);
  if (place.collector != centre_.id && may_forward) return forward(errand, place.address);
  turn_away(errand, "has just lost its connection");
}

void Switchboard::ring(Line& line, const link::Errand& errand) {
  std::erase_if(line.calls, [](const link::Stream& call) { return !call.is_open(); });
  if (line.calls.size() + line.ringing.size() >= most_calls)
    return turn_away(errand, fmt::format("has {} calls in progress", most_calls));
  v1::ConnectResponse bell;
  bell.set_ring(++last_number_);
  line.ringing.emplace(bell.ring(), errand);
  line.stream.send(bell);
  centre_.reactor->after(ringing_time,
                         [this, name = errand.header.gateway(), number = bell.ring()] {
                           const auto found = lines_.find(name);
                           if (found == lines_.end()) return;
                           if (const auto unanswered = found->second.ringing.extract(number))
                             turn_away(unanswered.mapped(), "does not answer");
                         });
}

void Switchboard::take_answer(const link::Visit& visit) {
  const auto name = names_.find(visit.fingerprint);
  auto* const line = name == names_.end() ? nullptr : &lines_.at(name->second);
  if (line == nullptr || !line->ringing.contains(visit.hello.call()))
    return visit.stream.finish(failure(ErrorCode::not_found, "no such call is waiting"));
  const auto waiting = line->ringing.extract(visit.hello.call());
  const auto& errand = waiting.mapped();
  if (errand.responder->cancelled()) {
    const Status gone = failure(ErrorCode::cancelled, "the caller has gone");
    errand.responder->finish(gone);
    return visit.stream.finish(gone);
  }
  line->calls.push_back(visit.stream);
  link::place_call(*centre_.reactor, visit.stream, errand);
}

void Switchboard::forward(const link::Errand& errand, const std::string& address) {
  const auto& own = centre_.identity;
  auto& channel = peers_[address];
  // A channel that has failed would refuse calls for the time of its back-off.
  if (!channel || channel->GetState(false) == GRPC_CHANNEL_TRANSIENT_FAILURE)
    channel = link::open_channel(address, own.keys, own.fingerprint);
  link::place_call(*centre_.reactor, link::Stream::open(*centre_.reactor, channel, "Forward", {}),
                   errand, "by way of the collector " + address);
}

void Switchboard::take_forward(const link::Visit& visit) {
  if (visit.fingerprint != centre_.identity.fingerprint)
    return visit.stream.finish(
        failure(ErrorCode::permission_denied, "only a collector may forward"));
  link::take_call(
      *centre_.reactor, visit.stream,
      {[this](link::Errand errand, Duration /*delay*/) { call(std::move(errand), false); }, true});
}

void Switchboard::plug_in(const Seat& seat, const std::string& fingerprint,
                          const link::Stream& stream) {
  hang_up(seat.name, failure(ErrorCode::failed_precondition,
                             "the gateway has another connection by now, or a twin"));
  // A restore can give a certificate another name.
  if (const auto known = names_.find(fingerprint); known != names_.end())
    hang_up(known->second, failure(ErrorCode::failed_precondition, "the gateway has another name"));
  lines_[seat.name] = {seat.session, fingerprint, stream};
  names_[fingerprint] = seat.name;
}

void Switchboard::hang_up(const std::string& name, const Status& why) {
  const auto ended = lines_.extract(name);
  if (!ended) return;
  const auto& line = ended.mapped();
  names_.erase(line.fingerprint);
  for (const auto& waiting : line.ringing) turn_away(waiting.second, "has lost its connection");
  for (const auto& call : line.calls) call.finish(why);
  line.stream.finish(why);
}

void Switchboard::unplug(const std::string& name, std::int64_t session, const Status& why) {
  const auto line = lines_.find(name);
  if (line != lines_.end() && line->second.session == session) hang_up(name, why);
}

}  // namespace polygate::collector
