#pragma once

#include <map>

#include "carrying.h"
#include "places.h"

namespace polygate::esl {

/// Wakes a script when something changes: for its ON CHANGE, and for the condition of a WAIT.
class Watches {
 public:
  explicit Watches(Script& script) : script_(script) {}

  void add(const Place& place, const Procedure& procedure);
  void remove(const Place& place, const Procedure& procedure);
  void clear();
  /// Adds or removes the routes of these rows.
  void route(const Rows& rows, bool adds);
  std::size_t bytes() const;

  /// From now until end_condition(), what is read can wake the script.
  void begin_condition() { in_condition_ = true; }
  void end_condition() { in_condition_ = false; }
  bool in_condition() const { return in_condition_; }
  void note_read(TagId tag) {
    if (in_condition_) follow(tag);
  }
  void note_read(Dial dial) {
    if (in_condition_) wake_at_turn_of(dial);
  }

  void cell_changed(CellId cell, const Datum& value);
  // For another version of the script.
  void pack(core::Packer packer) const;
  void adopt(core::Unpacker unpacker);
  /// Says which of them that version cannot keep.
  static void plan(core::Unpacker unpacker, const Code& code, core::Planner& planner);

  /// At each scan.
  void look_at_dials();

 private:
  struct Watch {
    Place place;
    const Procedure* procedure = nullptr;
    /// Of a dial.
    std::int64_t shown = 0;
  };
  /// The arguments of a handler.
  struct Route {
    bool operator==(const Route&) const = default;

    const Procedure* procedure = nullptr;
    ObjectId object = 0;
    std::int64_t row = 0;
    std::int64_t column = 0;
  };

  void route_watch(const Watch& watch, const Rows& rows, bool adds);
  void route_tag(TagId tag, const Route& route, bool adds);
  void follow(TagId tag);
  void tag_changed(const TagChange& change);
  void call(const Route& route, const Datum& value);
  void wake_at_turn_of(Dial dial) const;
  std::int64_t shown_on(const Place& dial) const;

  Script& script_;
  std::vector<Watch> watches_;
  /// Those of one tag are in the order of their ON CHANGE.
  std::multimap<TagId, Route> routes_;
  /// The latest value of each tag that is followed.
  std::unordered_map<TagId, Datum> latest_;
  /// By pattern.
  std::map<std::string, Registration, std::less<>> subscriptions_;
  bool in_condition_ = false;
  Datum changed_;
};

}  // namespace polygate::esl
