#include "queries.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "polygate/messages.h"
#include "polygate/text.h"

namespace polygate::archive {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t most_intervals = 10'000;

struct Period {
  WallTime start = WallTime::min();
  WallTime end = WallTime::max();
};

// Rounding up keeps "start <= time < end" true of a bound between two microseconds.
WallTime bound_of(const google::protobuf::Timestamp& time) {
  return from_message(time) + Duration(time.nanos() % 1000 == 0 ? 0 : 1);
}

template <class Request>
Result<Period> period_of(const Request& request) {
  Period period;
  if (request.has_start()) period.start = bound_of(request.start());
  if (request.has_end()) period.end = bound_of(request.end());
  if (period.start <= period.end) return period;
  return invalid(fmt::format("the start, {}, is after the end, {}", format_time(period.start),
                             format_time(period.end)));
}

// Whatever is wrong with a token, making it again from what was read gives another.
Result<Position> read_page_token(std::string_view token, std::string_view tag) {
  std::int64_t micros = 0;
  std::int64_t sequence = 0;
  const auto* const colon = std::from_chars(token.begin(), token.end(), micros).ptr;
  if (colon != token.end()) std::from_chars(colon + 1, token.end(), sequence);
  const Position position{time_at(micros), sequence};
  if (sequence >= 0 && page_token(position, tag) == token) return position;
  return invalid(fmt::format("{} is not a page token of {}", in_quotes(token), in_quotes(tag)));
}

Result<Duration> interval_of(const v1::AggregateHistoryRequest& request, Duration length) {
  if (request.has_interval()) {
    const auto interval = from_message(request.interval());
    if (interval < 1ms) return invalid("an interval is at least 1ms");
    return interval;
  }
  const std::int64_t points = request.points();
  if (points == 0 || request.points() > most_intervals)
    return invalid(fmt::format("give an interval, or 1 to {} points", most_intervals));
  return std::chrono::ceil<std::chrono::milliseconds>((length + Duration(points - 1)) / points);
}

/// The time at which the zone's clocks show what they would at `time` with the offset of `start`.
WallTime same_time_of_day(WallTime time, WallTime start, const TimeZone& zone) {
  const auto local = time + zone.offset(start);
  // The offset of the day before gives the first of an hour that comes twice, and the end of one
  // that is left out.
  const auto early = local - zone.offset(time - 24h);
  const auto late = local - zone.offset(early);
  return late + zone.offset(late) == local ? late : early;
}

void fill_message(const Aggregate& interval, v1::Aggregate& message) {
  if (std::isnan(interval.first)) return;
  message.set_count(interval.count);
  message.set_min(interval.least);
  message.set_max(interval.most);
  message.set_first(interval.first);
  message.set_last(interval.last);
  if (interval.seconds > 0) message.set_mean(interval.mean());
  *message.mutable_covered() = to_message(Duration(std::llround(interval.seconds * 1e6)));
}

}  // namespace

Result<std::size_t> size_of_page(std::string_view field, std::size_t asked, std::size_t most) {
  if (asked > most) return invalid(fmt::format("{} is {}, but at most {}", field, asked, most));
  return asked == 0 ? most : asked;
}

std::string page_token(Position position, std::string_view tag) {
  return fmt::format("{}:{}:{}", micros_of(position.time), position.sequence, tag);
}

Result<SampleQuery> query_of(const v1::ReadHistoryRequest& request) {
  const auto period = period_of(request);
  if (!period) return failure(period.error());
  const auto limit = size_of_page("page_size", request.page_size(), SampleQuery().limit);
  if (!limit) return failure(limit.error());
  SampleQuery query{.from = {period->start}, .end = period->end, .limit = *limit};
  if (request.page_token().empty()) return query;
  const auto position = read_page_token(request.page_token(), request.tag());
  if (!position) return failure(position.error());
  query.from = std::max(query.from, *position);
  return query;
}

Result<EventQuery> query_of(const v1::ListEventsRequest& request) {
  const auto period = period_of(request);
  if (!period) return failure(period.error());
  const auto limit = size_of_page("limit", request.limit(), EventQuery().limit);
  if (!limit) return failure(limit.error());
  const auto after = std::min<std::uint64_t>(request.after_sequence(), INT64_MAX);
  EventQuery query{.source = request.filter().source(),
                   .start = period->start,
                   .end = period->end,
                   .after_sequence = static_cast<std::int64_t>(after),
                   .limit = *limit,
                   .latest = request.latest()};
  for (const int kind : request.filter().kinds()) {
    if (kind < 1 || kind > v1::EventKind_MAX) {
      return invalid(fmt::format("{} is not a kind of event", kind));
    }
    query.kinds.push_back(static_cast<EventKind>(kind - 1));
  }
  return query;
}

Result<AggregateQuery> query_of(const v1::AggregateHistoryRequest& request, WallTime now) {
  if (!request.has_start()) return invalid("aggregates need a start");
  const auto start = bound_of(request.start());
  const auto end = request.has_end() ? bound_of(request.end()) : now;
  if (start >= end) {
    return invalid(fmt::format("the start, {}, is not before the end, {}", format_time(start),
                               format_time(end)));
  }
  const auto interval = interval_of(request, end - start);
  if (!interval) return failure(interval.error());
  const auto zone = TimeZone::named(request.timezone().empty() ? "UTC" : request.timezone());
  if (!zone) return failure(zone.error());
  if (!request.timezone().empty() && (!request.has_interval() || *interval % 24h != 0s))
    return invalid("a time zone needs an interval of whole days");

  AggregateQuery query{{start}, now};
  for (auto edge = start; query.edges.back() < end && query.edges.size() <= most_intervals;) {
    edge += *interval;
    const auto shifted = std::min(same_time_of_day(edge, start, *zone), end);
    if (shifted > query.edges.back()) query.edges.push_back(shifted);
  }
  return query;
}

v1::ReadHistoryResponse response_of(const SamplePage& page, std::string_view tag) {
  v1::ReadHistoryResponse response;
  for (const auto& sample : page.samples) *response.add_samples() = to_message(sample);
  if (page.next) response.set_next_page_token(page_token(*page.next, tag));
  for (const auto time : page.breaks) *response.add_breaks() = to_message(time);
  return response;
}

v1::AggregateHistoryResponse response_of(std::span<const Aggregate> intervals,
                                         std::span<const WallTime> edges) {
  v1::AggregateHistoryResponse response;
  for (std::size_t index = 0; index < intervals.size(); ++index) {
    auto& message = *response.add_intervals();
    *message.mutable_start() = to_message(edges[index]);
    fill_message(intervals[index], message);
  }
  *response.mutable_end() = to_message(edges.back());
  return response;
}

}  // namespace polygate::archive
