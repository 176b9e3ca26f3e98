#include "attachment.h"

#include <fmt/core.h>

#include "polygate/messages.h"
#include "polygate/text.h"

namespace polygate::external {
namespace {

using namespace std::chrono_literals;

constexpr Duration write_patience = 5s;
// For a process that is restarted to raise its alarms again.
constexpr Duration alarm_patience = 1min;
constexpr std::size_t most_writes = 256;
constexpr std::size_t most_events = 4096;
constexpr std::size_t longest_text = 4096;
constexpr std::size_t longest_name = 64;
constexpr const char* gone_alarm = "gone";

Status check_name(const std::string& name, std::string_view what) {
  if (!name.empty() && name.size() <= longest_name && printable(name) == name &&
      name.find_first_of("/*?") == std::string::npos)
    return {};
  return invalid(
      fmt::format("{} cannot be the name of {}: it takes 1 to {} bytes, without /, * or ?",
                  in_quotes(name), what, longest_name));
}

/// Messages count from 1, with 0 for one that was left out.
template <class Enum, std::size_t Count>
std::optional<Enum> from_number(int number, const std::array<std::string_view, Count>& /*names*/,
                                std::optional<Enum> usual) {
  if (number == 0) return usual;
  if (number < 0 || number > static_cast<int>(Count)) return std::nullopt;
  return static_cast<Enum>(number - 1);
}

}  // namespace

Attachment::Attachment(Host& host, AttachCall call, std::uint64_t session)
    : host_(host),
      call_(std::move(call)),
      session_(session),
      source_("bus:" + name()),
      group_(host.tags().make_group(this)) {}

Attachment::~Attachment() {
  if (!is_open_) return;
  group_.reset();
  fail_writes(MonoTime::max(), {ErrorCode::unavailable, in_quotes(name()) + " has gone"});
  host_.bus().doubt_alarm(source_, "", alarm_patience);
}

Status Attachment::open() {
  const auto& request = call_.request();
  if (auto valid = check_name(name(), "a plugin"); !valid) return valid;
  if (request.tags_size() > most_tags)
    return invalid(fmt::format("a plugin has at most {} tags", most_tags));
  if (!host_.tags().list(name() + "/*", "", 1).empty())
    return failure(ErrorCode::already_exists,
                   fmt::format("the site has tags under {} already", in_quotes(name() + "/")));
  for (const auto& tag : request.tags()) {
    if (auto defined = define(tag); !defined) return defined;
  }
  if (request.has_events()) events_ = host_.bus().subscribe(source_, most_events, nullptr);
  is_open_ = true;
  // A support bundle has the log's texts, but not their fields.
  host_.bus().publish(source_, {.text = "attached", .fields = {{"user", user()}}});
  v1::AttachResponse greeting;
  greeting.set_session(session_);
  call_.send(std::move(greeting));
  return {};
}

Status Attachment::define(const v1::AttachRequest::Tag& tag) {
  const auto type = from_number<ValueType>(tag.type(), value_type_names, std::nullopt);
  if (!type || tag.name().empty() || tag.unit().size() > longest_name)
    return invalid(fmt::format("the tag {} needs a name and a type, and a unit of at most {} bytes",
                               in_quotes(tag.name()), longest_name));
  const auto index = group_->define({.name = name() + "/" + tag.name(),
                                     .type = *type,
                                     .kind = TagKind::device,
                                     .unit = tag.unit(),
                                     .writable = tag.writable()});
  if (!index) return failure(index.error());
  indices_[tag.name()] = *index;
  values_.push_back(zero_of(*type));
  // No program is to wait for its first poll.
  group_->set_quality(*index, Quality::bad, host_.clock().wall());
  return {};
}

bool Attachment::pump() {
  fail_writes(host_.clock().monotonic(),
              {ErrorCode::deadline_exceeded, in_quotes(name()) + " has not answered the write"});
  const auto sent = send_events();
  if (sent && !call_.cancelled()) return true;
  call_.finish(sent);
  host_.bus().publish(source_, values_.empty()
                                   ? info_report("detached")
                                   : alarm_report(gone_alarm, "it has gone, and its tags with it"));
  return false;
}

Status Attachment::send_events() {
  if (!events_) return {};
  if (events_->dropped() > 0)
    return failure(ErrorCode::resource_exhausted, "the reader fell too far behind the events");
  if (call_.congested()) return {};
  v1::AttachResponse news;
  for (const auto& event : events_->take()) {
    if (passes(call_.request().events(), *event)) *news.add_events() = *event;
  }
  if (!news.events().empty()) call_.send(std::move(news));
  return {};
}

void Attachment::write(std::size_t index, const Value& value, WriteDone done) {
  if (writes_.size() >= most_writes)
    return done(failure(ErrorCode::resource_exhausted,
                        fmt::format("{} has {} writes to answer", in_quotes(name()), most_writes)));
  v1::AttachResponse news;
  auto& order = *news.add_writes();
  order.set_id(++last_write_);
  order.set_tag(call_.request().tags(static_cast<int>(index)).name());
  *order.mutable_value() = to_message(value);
  writes_[last_write_] = {index, value, std::move(done),
                          host_.clock().monotonic() + write_patience};
  call_.send(std::move(news));
}

void Attachment::fail_writes(MonoTime due, const Error& error) {
  while (!writes_.empty() && writes_.begin()->second.deadline <= due)
    writes_.extract(writes_.begin()).mapped().done(failure(error));
}

Status Attachment::answer(const v1::AnswerWriteRequest& request) {
  const auto node = writes_.extract(request.id());
  if (!node)
    return failure(ErrorCode::not_found,
                   fmt::format("write {} is not waiting; it may have timed out", request.id()));
  const Write& write = node.mapped();
  if (!request.refusal().empty()) {
    write.done(failure(ErrorCode::failed_precondition,
                       fmt::format("{} refuses: {}", in_quotes(name()),
                                   printable(first_characters(request.refusal(), 200)))));
    return {};
  }
  group_->update(write.index, values_[write.index] = write.value, Quality::good,
                 host_.clock().wall());
  write.done({});
  return {};
}

Status Attachment::update(const v1::UpdateTagsRequest& request) {
  for (const bool only_checks : {true, false}) {
    for (const auto& entry : request.readings()) {
      if (auto taken = update(entry.first, entry.second, only_checks); !taken) return taken;
    }
  }
  return {};
}

Status Attachment::update(const std::string& tag, const v1::Reading& reading, bool only_checks) {
  const auto found = indices_.find(tag);
  if (found == indices_.end())
    return failure(ErrorCode::not_found,
                   fmt::format("{} has no tag {}", in_quotes(name()), in_quotes(tag)));
  const auto index = found->second;
  const auto quality = from_number<Quality>(reading.quality(), quality_names, Quality::good);
  if (!quality) return invalid(in_quotes(tag) + " has an unknown quality");
  if (reading.value().text_value().size() > longest_text)
    return invalid(fmt::format("{} takes at most {} bytes", in_quotes(tag), longest_text));
  auto value = reading.has_value() ? from_message(reading.value()) : values_[index];
  if (!reading.has_value() && *quality == Quality::good)
    return invalid(in_quotes(tag) + " needs a value to be good");
  if (value) value = convert(*value, type_of(values_[index]));
  if (!value) return invalid(fmt::format("{}: {}", in_quotes(tag), value.error().message));
  if (!only_checks)
    group_->update(index, values_[index] = *value, *quality,
                   reading.has_time() ? from_message(reading.time()) : host_.clock().wall());
  return {};
}

Status Attachment::publish(const v1::PublishEventRequest& request) {
  const auto kind = from_number<EventKind>(request.kind(), event_kind_names, EventKind::log);
  const bool is_alarm = kind == EventKind::alarm;
  const auto severity = from_number<Severity>(request.severity(), severity_names,
                                              is_alarm ? Severity::error : Severity::info);
  if (!kind || *kind > EventKind::alarm || !severity)
    return invalid("an event is a log line, a message or an alarm, of a known severity");
  if (request.text().size() > longest_text)
    return invalid(fmt::format("an event's text has at most {} bytes", longest_text));
  Report report{*kind, *severity, request.text()};
  if (!request.alarm().empty() || request.clears()) {
    if (!is_alarm) return invalid("'alarm' and 'clears' are for events of the kind ALARM");
    if (auto valid = check_name(request.alarm(), "an alarm"); !valid) return valid;
    report.fields = condition_report(request.alarm(), "").fields;
  }
  request.clears() ? host_.bus().clear_alarm(source_, request.alarm())
                   : host_.bus().publish(source_, report);
  return {};
}

}  // namespace polygate::external
