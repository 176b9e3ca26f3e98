#include "publisher.h"

#include <algorithm>

#include "polygate/json.h"
#include "polygate/messages.h"
#include "polygate/text.h"

namespace polygate::mqtt {
namespace {

using namespace std::chrono_literals;

constexpr std::array<std::string_view, 2> format_names = {"json", "plain"};

std::string to_json(const Reading& reading, const TagSpec& tag, bool is_forced) {
  std::vector<Json::Member> members = {{"value", Json::of(reading.value)},
                                       {"quality", name_of(reading.quality)},
                                       {"time", reading.time}};
  if (!tag.unit.empty()) members.emplace_back("unit", tag.unit);
  if (is_forced) members.emplace_back("forced", true);
  return Json::object(members).text();
}

void check_patterns(const Tags& tags, const std::vector<std::string>& patterns,
                    const Settings& settings) {
  for (const auto& pattern : patterns) {
    if (tags.list(pattern, {}, 1).empty())
      settings.warning("tags", "no tag matches " + in_quotes(pattern));
  }
}

}  // namespace

Publisher::Publisher(Host& host, const std::string& prefix, const Settings& settings,
                     std::vector<std::string>& taken, Put put)
    : host_(host),
      put_(std::move(put)),
      excluded_(taken),
      prefix_(prefix + "/tags/"),
      is_plain_(settings.choice("format", format_names) == 1),
      qos_(static_cast<int>(settings.integer("qos", 0, 1).value_or(1))),
      retains_(settings.boolean("retain").value_or(true)),
      interval_(settings.duration("interval", 0s, 24h).value_or(1s)),
      timer_(host.logic().make_timer([this] { flush(); })) {
  const auto patterns = settings.texts("tags");
  if (patterns.empty()) settings.error("tags", "it needs at least one name or pattern in 'tags'");
  taken.insert(taken.end(), patterns.begin(), patterns.end());
  host.at_stage(Stage::loaded,
                [&host, patterns, settings] { check_patterns(host.tags(), patterns, settings); });
  if (host.data_folder().empty()) return;
  subscription_ = host.tags().subscribe_meant(
      patterns, [this](std::span<const TagChange> changes) { take(changes); });
}

void Publisher::take(std::span<const TagChange> changes) {
  if (changed_.empty()) timer_->set(std::max(quiet_until_, host_.clock().monotonic()));
  for (const auto& [id, reading] : changes) changed_[id] = reading;
}

void Publisher::flush() {
  quiet_until_ = host_.clock().monotonic() + interval_;
  for (const auto& [id, reading] : std::exchange(changed_, {})) {
    const auto& tag = host_.tags().spec(id);
    const auto has_it = [&](const std::string& pattern) { return matches(pattern, tag.name); };
    if (std::any_of(excluded_.begin(), excluded_.end(), has_it)) continue;
    // An empty payload also takes a retained value off the broker.
    const auto plain = reading.usable() ? format_value(reading.value) : "";
    put_({prefix_ + escaped(tag.name),
          is_plain_ ? plain : to_json(reading, tag, host_.tags().is_forced(id)), qos_, retains_});
  }
}

bool is_about_an_alarm(const v1::Event& event) {
  return event.kind() == v1::EVENT_KIND_ALARM || event.kind() == v1::EVENT_KIND_TRANSITION;
}

std::string to_payload(const v1::Event& event) {
  std::vector<Json::Member> members = {{"time", from_message(event.time())},
                                       {"kind", name_of(event.kind())},
                                       {"source", event.source()},
                                       {"text", event.text()}};
  std::vector<Json::Member> fields;
  for (const auto& field : event.fields()) {
    if (const auto value = from_message(field.value()))
      fields.emplace_back(field.name(), Json::of(*value));
  }
  members.emplace_back("fields", Json::object(fields));
  return Json::object(members).text();
}

}  // namespace polygate::mqtt
