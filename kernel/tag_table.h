#pragma once

#include <deque>
#include <list>
#include <map>
#include <set>
#include <vector>

#include "polygate/bus.h"
#include "polygate/tags.h"

namespace polygate {

/// Fails unless `name` could be the name of a tag.
Status check_tag_name(std::string_view name);

/// The tags of a gateway. It belongs to the logic thread and outlives its groups and subscriptions.
class TagTable final : public Tags {
 public:
  TagTable(const Clock& clock, std::size_t limit, bool simulated)
      : clock_(clock), limit_(limit), simulated_(simulated) {}

  std::unique_ptr<TagGroup> make_group(TagOwner* owner) override {
    return make_group(owner, nullptr);
  }
  /// For a program's variables, most of which nobody ever looks at. Until somebody does, the table
  /// keeps only the name, and then has `describe` repeat the spec of the tag with that index.
  using Describe = std::function<TagSpec(std::size_t index)>;
  std::unique_ptr<TagGroup> make_lazy_group(TagOwner& owner, Describe describe);
  TagId resolve(std::string_view name) override;
  std::optional<TagId> find(std::string_view name) const override;
  bool exists(TagId id) const override { return entry_of(id).group != nullptr; }
  const TagSpec& spec(TagId id) const override { return at(id).spec; }
  const Reading& read(TagId id) override;
  void write(TagId id, const Value& value, WriteDone done) override;
  void write_marked(TagId id, const Value& value, Quality quality, std::optional<WallTime> time,
                    WriteDone done) override;
  bool settled(TagId id) const override {
    return at(id).writes_under_way == 0 && !at(id).last_write_failed && !is_forced(id);
  }
  /// Counts the writes that have gone to a device's point.
  std::uint32_t writes_to(TagId id) const { return at(id).writes; }
  /// What its group was made with; null if the tag does not exist.
  const void* maker_of(TagId id) const;
  Registration subscribe(std::vector<std::string> patterns, ChangeHandler handler) override;
  std::vector<TagId> list(const std::string& pattern, std::string_view after,
                          std::size_t limit) const override;
  bool awaits_first_poll(TagId id) const override { return exists(id) && at(id).awaits_first_poll; }
  Registration subscribe_meant(std::vector<std::string> patterns, ChangeHandler handler) override;
  Result<Value> fit(TagId id, const Value& value) const override;
  bool is_forced(TagId id) const override {
    return !forced_.empty() && forced_.contains(origin_of(id));
  }

  /// Hands the changes since the last call to their subscribers, as one batch each.
  void publish() {
    if (has_pending_) publish_pending();
  }

  /// Like find(), with an error that suggests a similar name.
  Result<TagId> lookup(std::string_view name) const;

  /// Whether tags of these names could be defined once `replaced`, which may be null, has gone.
  Status check_room(std::span<const std::string> names, const TagGroup* replaced) const;

  const std::set<TagId>& retained() const { return retained_; }
  std::size_t size() const { return size_; }
  std::size_t bad_points() const;

  /// Plays the field in a simulation: sets a point or a memory tag as its device would.
  Status impose(TagId id, const Value& value, Quality quality, std::optional<WallTime> time = {});

  /// SIZE_MAX if the tag is not of that group.
  std::size_t index_in(const TagGroup& group, TagId id) const;
  /// The tag that an alias stands for; any other is its own.
  TagId origin_of(TagId id) const { return find(spec(id).alias_of).value_or(id); }
  /// What a caller through a door needs, beyond the role of the method.
  void set_write_role(std::string_view name, Role role) { entry_of(enter(name)).write_role = role; }
  Role write_role(TagId id) const {
    return entry_of(id).write_role.value_or(
        entry_of(origin_of(id)).write_role.value_or(Role::viewer));
  }

  // In tag_forces.cpp. A force outlives the replacement of its tag by one of the same type. Whoever
  // owns a forced variable must keep it at its value.

  struct Force {
    Value value;
    /// What the owner says.
    Reading actual;
    /// For an output: what it is to get when the force ends.
    std::optional<Value> wanted;
  };
  /// Returns the value in the tag's type, or why the tag cannot be forced to it.
  static bool can_force(const TagSpec& tag) { return tag.kind == TagKind::device || tag.writable; }
  Result<Value> fit_force(TagId id, const Value& value) const;
  void force(TagId id, const Value& value);
  /// Returns Force::wanted.
  std::optional<Value> release(TagId id);
  const std::map<TagId, Force>& forces() const { return forced_; }
  const Reading& unforced(TagId id);
  /// Like write(), but it reaches the owner of a forced tag too.
  void write_through(TagId id, const Value& value, WriteDone done);
  bool is_output(TagId id) const {
    return spec(id).kind == TagKind::device && spec(id).writable && !simulated_;
  }

  // While a driver is replaced, its good points keep their values, as stale.

  /// `maker` stands for the plugin.
  std::unique_ptr<TagGroup> make_group(TagOwner* owner, const void* maker);
  void begin_bridge(const void* maker);
  /// The driver stays after all.
  void cancel_bridges();
  /// Points that have not been updated since become bad.
  void end_bridges();

  /// For a group that is replaced within one task. When the result is destroyed, subscribers hear
  /// only of those of its tags that then differ from now, and of nothing in between.
  Registration smooth_over(const TagGroup& group);

 private:
  class Group;

  struct Subscription {
    std::vector<std::string> patterns;
    ChangeHandler handler;
    bool skips_placeholders = false;
    std::set<TagId> tags;
    /// The two trade places at each batch, so both keep their capacity.
    std::vector<TagChange> pending;
    std::vector<TagChange> batch;
    bool ended = false;
  };

  struct Tag {
    TagSpec spec;
    Reading reading;
    std::uint32_t writes_under_way = 0;
    bool last_write_failed = false;
    bool awaits_first_poll = false;
    /// The old owner is ignored while it is `leaving`, and the new one has yet to update it.
    enum class Bridge : std::uint8_t { none, leaving, arriving } bridge = Bridge::none;
    std::uint32_t writes = 0;
    std::vector<Subscription*> subscriptions;
  };

  struct Entry {
    std::string name;
    /// Null while no tag has the name.
    Group* group = nullptr;
    std::uint32_t index = 0;
    std::optional<Role> write_role;
    /// Null while it is dormant: nobody has resolved it or looked at it. Once there, it stays.
    mutable std::unique_ptr<Tag> tag;
  };

  struct ByName {
    using is_transparent = void;
    std::string_view key(TagId id) const { return table.entry_of(id).name; }
    static std::string_view key(std::string_view name) { return name; }
    bool operator()(const auto& left, const auto& right) const { return key(left) < key(right); }

    const TagTable& table;
  };

  Entry& entry_of(TagId id) { return entries_[static_cast<std::size_t>(id)]; }
  const Entry& entry_of(TagId id) const { return entries_[static_cast<std::size_t>(id)]; }
  bool is_dormant(TagId id) const { return !entry_of(id).tag; }
  Tag& at(TagId id) const {
    const Entry& entry = entry_of(id);
    if (!entry.tag) wake(entry);
    return *entry.tag;
  }
  static void wake(const Entry& entry);
  /// Like resolve(), but it wakes nothing.
  TagId enter(std::string_view name);
  bool is_wanted(std::string_view name) const;

  Status check_free(std::string_view name, const TagGroup* replaced) const;
  Result<TagId> define(Group& group, std::size_t index, TagSpec spec);
  void remove(TagId id);
  void change(TagId id, const Value& value, Quality quality, WallTime time);
  void show(TagId id, const Reading& reading);
  void take_over(TagId id, const Reading& before, bool is_alike);
  Result<Value> fit_type(TagId id, const Value& value) const;

  Registration add(Subscription wanted);
  void publish_pending();
  void attach(Subscription& subscription, TagId id);
  void unsubscribe(Subscription& subscription);
  void drop_interim_changes(Subscription& subscription, std::size_t earlier,
                            const std::map<TagId, Reading>& before);
  void notify(Subscription& subscription, TagId id);

  const Clock& clock_;
  std::size_t limit_;
  bool simulated_;

  /// A deque grows without a pause for copying.
  std::deque<Entry> entries_;
  std::set<TagId, ByName> by_name_{ByName{*this}};
  std::set<TagId> retained_;
  std::map<TagId, Force> forced_;
  std::size_t size_ = 0;

  std::list<Subscription> subscriptions_;
  bool has_pending_ = false;
  /// Their going is announced with the next batch, unless they have been defined again by then.
  std::vector<TagId> removed_;
};

}  // namespace polygate
