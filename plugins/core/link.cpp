#include "link.h"

#include <fmt/core.h>

#include "descriptor.h"

namespace polygate::field {
namespace {

using namespace std::chrono_literals;

constexpr std::array<std::string_view, 4> state_names = {"connecting", "online", "retrying",
                                                         "offline"};

enum : std::size_t { state_tag, error_tag, failures_tag, overruns_tag, transfers_tag, latency_tag };

struct StatusTag {
  std::string_view name;
  ValueType type;
  std::string_view unit;
};
constexpr std::array<StatusTag, 6> status_tags = {{{"@state", ValueType::text},
                                                   {"@error", ValueType::text},
                                                   {"@failures", ValueType::integer},
                                                   {"@overruns", ValueType::integer},
                                                   {"@transfers", ValueType::integer},
                                                   {"@latency", ValueType::real, "ms"}}};

// The last two change at every poll, and a pattern such as plc/* would archive and publish each.
constexpr Duration showing_interval = 1min;
// A session that lasts this long has worked, and the back-off starts afresh.
constexpr Duration steady_time = 10s;

}  // namespace

Duration backoff(std::int64_t failures, Duration longest) {
  Duration delay = 250ms;
  for (std::int64_t count = 1; count < failures && delay < longest; ++count) delay *= 2;
  return std::min(delay, longest);
}

Link::Link(Host& host, Naming naming, const Settings& settings)
    : host_(host), naming_(std::move(naming)), tags_(host.tags().make_group(this)) {
  if (naming_.alarm.empty()) naming_.alarm = naming_.name;
  if (host.data_folder().empty()) state_ = LinkState::online;
  for (const auto& [name, type, unit] : status_tags) {
    const auto defined = tags_->define({.name = fmt::format("{}/{}", naming_.name, name),
                                        .type = type,
                                        .kind = TagKind::variable,
                                        .unit = std::string(unit)});
    if (defined) continue;
    settings.error("name", defined.error().message);
    return;
  }
}

void Link::set_online() {
  if (std::exchange(state_, LinkState::online) == LinkState::online) return;
  const auto was_alarmed = std::exchange(alarmed_, false);
  if (was_alarmed != false) host_.bus().clear_alarm(naming_.source, naming_.alarm);
  if (was_alarmed == true) host_.report(info_report(naming_.subject + " is online again"));
  show(true);
}

void Link::set_failing(LinkState state, std::string error) {
  state_ = state;
  if (state == LinkState::offline && std::exchange(alarmed_, true) != true)
    host_.report(condition_report(naming_.alarm, naming_.subject + " is offline: " + error));
  count_failure(std::move(error));
}

void Link::set_stopped() {
  state_ = LinkState::offline;
  error_ = "the driver is not running";
  show(true);
}

void Link::count_transfers(std::int64_t count, std::optional<Duration> latency) {
  transfers_ += count;
  latency_ = latency.value_or(latency_);
  show(false);
}

void Link::count_failure(std::string error) {
  ++failures_;
  error_ = std::move(error);
  show(true);
}

void Link::count_overruns(std::int64_t count) {
  overruns_ += count;
  if (count > 0) show(true);
}

void Link::show(bool at_once) {
  const auto present = host_.clock().monotonic();
  if (!at_once && present < next_showing_) return;
  next_showing_ = present + showing_interval;
  tags_->refresh_watched();
}

void Link::refresh(std::size_t index) {
  const auto update = [&](const Value& value) {
    tags_->update(index, value, Quality::good, host_.clock().wall());
  };
  if (index == state_tag) update(std::string(state_names[static_cast<std::size_t>(state_)]));
  if (index == error_tag) update(error_);
  if (index == failures_tag) update(failures_);
  if (index == overruns_tag) update(overruns_);
  if (index == transfers_tag) update(transfers_);
  if (index == latency_tag) update(std::chrono::duration<double, std::milli>(latency_).count());
}

void Link::write(std::size_t /*index*/, const Value& /*value*/, WriteDone done) {
  done(failure(ErrorCode::failed_precondition, "a status is read-only"));
}

void Link::post_online() {
  host_.logic().post([this] { set_online(); });
}

void Link::keep_trying(const std::stop_token& stop, const std::function<Status()>& session,
                       const Executor::Task& on_end) {
  for (std::int64_t failures = 0; !stop.stop_requested();) {
    const auto began = now();
    const auto ended = session();
    if (stop.stop_requested()) break;
    failures = now() - began > steady_time ? 1 : failures + 1;
    host_.logic().post([this, on_end, error = ended ? "it has ended" : ended.error().message] {
      set_failing(LinkState::offline, error);
      if (on_end) on_end();
    });
    sleep_until(now() + backoff(failures), stop);
  }
  host_.logic().post([this, on_end] {
    set_stopped();
    if (on_end) on_end();
  });
}

void degrade(Host& host, TagGroup& points, std::size_t count, LinkState state) {
  const auto time = host.clock().wall();
  for (std::size_t point = 0; point < count; ++point) {
    const bool holds = state == LinkState::retrying && host.tags().read(points.id(point)).usable();
    points.set_quality(point, holds ? Quality::stale : Quality::bad, time);
  }
}

}  // namespace polygate::field
