#include "standing.h"

#include <algorithm>

#include "token.h"

namespace polygate::link {
namespace {

// A backup from before so many starts of the gateway is no longer recognised.
constexpr int longest_trail = 256;

bool has_passed(const Trail& trail, const v1::Mark& mark) {
  return mark.line() == 0 || std::any_of(trail.begin(), trail.end(), [&](const v1::Mark& last) {
           return last.line() == mark.line() && last.serial() >= mark.serial();
         });
}

v1::Standing standing_of(const v1::Bookmark& bookmark, const v1::Holding& holding) {
  const auto& own = bookmark.acknowledged();
  if (is_same(own, end_of(holding.trail()))) return v1::STANDING_AGREED;
  const bool centre_has_ours = has_passed(holding.trail(), own);
  if (has_passed(bookmark.trail(), end_of(holding.trail())))
    return centre_has_ours ? v1::STANDING_UNHEARD : v1::STANDING_CENTRE_RESTORED;
  return centre_has_ours && own.line() != 0 ? v1::STANDING_GATEWAY_RESTORED
                                            : v1::STANDING_UNRELATED;
}

void advance(v1::ArchivePosition& position, const v1::ArchivePosition& other) {
  auto& samples = *position.mutable_samples();
  samples.Resize(std::max(samples.size(), other.samples_size()), 0);
  for (int index = 0; index < other.samples_size(); ++index)
    samples[index] = std::max(samples[index], other.samples(index));
  position.set_alarms(std::max(position.alarms(), other.alarms()));
  position.set_events(std::max(position.events(), other.events()));
  position.set_event_count(std::max(position.event_count(), other.event_count()));
  position.set_breaks(std::max(position.breaks(), other.breaks()));
}

}  // namespace

v1::Mark end_of(const Trail& trail) { return trail.empty() ? v1::Mark() : *trail.rbegin(); }

void extend(Trail& trail, const v1::Mark& mark) {
  if (end_of(trail).line() == mark.line()) trail.RemoveLast();
  *trail.Add() = mark;
  if (trail.size() > longest_trail) trail.DeleteSubrange(0, 1);
}

v1::Standing reconcile(v1::Bookmark& bookmark, const v1::Holding& holding) {
  const auto standing = standing_of(bookmark, holding);
  if (standing == v1::STANDING_UNHEARD) advance(*bookmark.mutable_position(), holding.position());
  if (standing == v1::STANDING_CENTRE_RESTORED) *bookmark.mutable_position() = holding.position();
  if (!voids_the_position(standing)) *bookmark.mutable_acknowledged() = end_of(holding.trail());
  // Before its first acknowledgement a bookmark has moved only past what was deleted.
  if (standing == v1::STANDING_UNRELATED && bookmark.acknowledged().line() != 0) {
    bookmark.clear_position();
    bookmark.clear_acknowledged();
  }
  return standing;
}

std::string_view news_of(v1::Standing standing) {
  if (standing == v1::STANDING_CENTRE_RESTORED)
    return "the centre lacks records that it had acknowledged, as after a restore; they are sent "
           "again";
  if (standing == v1::STANDING_GATEWAY_RESTORED)
    return "the gateway's history has gone back to an earlier state, as after a restore; it is "
           "sent "
           "from there on";
  return "the gateway's history file is not the one that the centre knows; all of it is sent";
}

v1::Mark issue(v1::Bookmark& bookmark, bool begins_line) {
  auto mark = end_of(bookmark.trail());
  if (begins_line || mark.line() == 0) mark.set_line(random_number() | 1U);
  mark.set_serial(mark.serial() + 1);
  extend(*bookmark.mutable_trail(), mark);
  return mark;
}

}  // namespace polygate::link
