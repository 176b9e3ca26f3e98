#pragma once

#include "polygate/v1/link.pb.h"

// How a gateway's bookmark stands to what the centre holds. docs/fleet-format.md gives the reasons.

namespace polygate::link {

using Trail = google::protobuf::RepeatedPtrField<v1::Mark>;

inline bool is_same(const v1::Mark& one, const v1::Mark& other) {
  return one.line() == other.line() && one.serial() == other.serial();
}
/// Empty if the trail is.
v1::Mark end_of(const Trail& trail);
void extend(Trail& trail, const v1::Mark& mark);

/// Moves the bookmark to where the gateway must go on.
v1::Standing reconcile(v1::Bookmark& bookmark, const v1::Holding& holding);

/// Whether the next batch must begin a line, since the gateway goes back or has gone back.
inline bool is_a_restore(v1::Standing standing) { return standing > v1::STANDING_UNHEARD; }
/// Whether the centre's position may be of other records than the gateway has under those numbers.
inline bool voids_the_position(v1::Standing standing) {
  return standing > v1::STANDING_CENTRE_RESTORED;
}
/// What to tell people of a restore.
std::string_view news_of(v1::Standing standing);

/// Gives the next batch its mark.
v1::Mark issue(v1::Bookmark& bookmark, bool begins_line);

}  // namespace polygate::link
