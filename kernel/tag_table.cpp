#include "tag_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "polygate/text.h"

namespace polygate {
namespace {

constexpr std::size_t longest_name = 255;
// So that a response with the tag stays below the 4 MiB that gRPC clients take by default.
constexpr std::size_t longest_text = std::size_t{2} << 20U;

bool matches_any(std::span<const std::string> patterns, std::string_view name) {
  return std::any_of(patterns.begin(), patterns.end(),
                     [&](const std::string& pattern) { return matches(pattern, name); });
}

bool selects(std::span<const std::string> patterns, const TagSpec& spec) {
  return matches_any(patterns, spec.name) &&
         (spec.alias_of.empty() || !matches_any(patterns, spec.alias_of) ||
          std::ranges::count(patterns, spec.name) > 0);
}

std::string_view fixed_prefix(std::string_view pattern) {
  return pattern.substr(0, pattern.find_first_of("*?"));
}

tl::unexpected<Error> missing(std::string_view name, std::string_view hint = {}) {
  return failure(ErrorCode::not_found, fmt::format("there is no tag {}{}", in_quotes(name), hint));
}

tl::unexpected<Error> too_many(std::size_t limit) {
  return failure(ErrorCode::resource_exhausted,
                 fmt::format("the limit of {} tags is reached", limit));
}

}  // namespace

Status check_tag_name(std::string_view name) {
  if (name.empty() || name.size() > longest_name || has_wildcard(name) || printable(name) != name) {
    return invalid(fmt::format(
        "{} cannot be a tag's name: it takes 1 to {} bytes, without *, ? or control characters",
        in_quotes(name), longest_name));
  }
  return {};
}

class TagTable::Group final : public TagGroup {
 public:
  Group(TagTable& table, TagOwner* owner, const void* maker, Describe describe = {})
      : table_(table),
        owner_(owner),
        maker_(maker),
        describe_(std::move(describe)),
        made_(table.clock_.wall()) {}
  ~Group() override {
    for (const auto id : ids_) table_.remove(id);
  }

  Result<std::size_t> define(TagSpec spec) override { return add(std::move(spec), false); }
  Result<std::size_t> define_bad(TagSpec spec) override { return add(std::move(spec), true); }

  Result<std::size_t> add(TagSpec spec, bool is_bad) {
    if (spec.kind != TagKind::memory && !owner_)
      throw std::logic_error(spec.name + " has no owner");
    const auto id = table_.define(*this, ids_.size(), std::move(spec));
    if (!id) return failure(id.error());
    ids_.push_back(*id);
    if (table_.is_dormant(*id)) return ids_.size() - 1;
    if (is_bad) table_.at(*id).reading.quality = Quality::bad;
    for (auto& subscription : table_.subscriptions_) {
      if (selects(subscription.patterns, table_.spec(*id))) table_.attach(subscription, *id);
    }
    return ids_.size() - 1;
  }

  TagId id(std::size_t index) const override { return ids_[index]; }

  void update(std::size_t index, const Value& value, Quality quality, WallTime time) override {
    const auto& spec = table_.spec(ids_[index]);
    if (type_of(value) != spec.type) throw std::logic_error(spec.name + " got another type");
    table_.change(ids_[index], value, quality, time);
  }

  void set_quality(std::size_t index, Quality quality, WallTime time) override {
    const auto id = ids_[index];
    const auto force = table_.forced_.find(id);
    const auto& reading =
        force == table_.forced_.end() ? table_.at(id).reading : force->second.actual;
    table_.change(id, reading.value, quality, time);
  }

  void refresh_watched() override {
    for (const auto index : watched_) owner_->refresh(index);
  }

  void set_placeholders(std::size_t count) override {
    if (count < placeholders_) refresh_watched();
    for (auto index = count, end = std::exchange(placeholders_, count); index < end; ++index) {
      if (table_.is_dormant(ids_[index])) continue;
      for (auto* subscription : table_.at(ids_[index]).subscriptions) {
        if (subscription->skips_placeholders) table_.notify(*subscription, ids_[index]);
      }
    }
  }
  bool is_placeholder(std::size_t index) const { return index < placeholders_; }

  void watch(std::size_t index) {
    const auto place = std::lower_bound(watched_.begin(), watched_.end(), index);
    if (place == watched_.end() || *place != index) watched_.insert(place, index);
  }
  void unwatch(std::size_t index) { std::erase(watched_, index); }

  bool may_be_dormant(const TagSpec& spec) const {
    return describe_ && spec.kind == TagKind::variable && !spec.retained;
  }
  void describe(std::size_t index, Tag& tag) const {
    tag.spec = describe_(index);
    tag.reading = {zero_of(tag.spec.type), Quality::good, made_};
  }

  TagOwner& owner() const { return *owner_; }
  const void* maker() const { return maker_; }
  std::size_t size() const { return ids_.size(); }

 private:
  TagTable& table_;
  TagOwner* owner_;
  const void* maker_;
  Describe describe_;
  WallTime made_;
  std::vector<TagId> ids_;
  /// Indexes of the variables that have a subscriber, in order.
  std::vector<std::size_t> watched_;
  std::size_t placeholders_ = 0;
};

std::unique_ptr<TagGroup> TagTable::make_group(TagOwner* owner, const void* maker) {
  return std::make_unique<Group>(*this, owner, maker);
}

std::unique_ptr<TagGroup> TagTable::make_lazy_group(TagOwner& owner, Describe describe) {
  return std::make_unique<Group>(*this, &owner, nullptr, std::move(describe));
}

void TagTable::wake(const Entry& entry) {
  if (entry.tag) return;
  entry.tag = std::make_unique<Tag>();
  entry.tag->spec.name = entry.name;
  if (entry.group) entry.group->describe(entry.index, *entry.tag);
}

bool TagTable::is_wanted(std::string_view name) const {
  return std::ranges::any_of(subscriptions_, [&](const Subscription& subscription) {
    return matches_any(subscription.patterns, name);
  });
}

std::size_t TagTable::index_in(const TagGroup& group, TagId id) const {
  return entry_of(id).group == &group ? entry_of(id).index : SIZE_MAX;
}

const void* TagTable::maker_of(TagId id) const {
  return exists(id) ? entry_of(id).group->maker() : nullptr;
}

Registration TagTable::smooth_over(const TagGroup& group) {
  std::map<TagId, Reading> before;
  std::map<Subscription*, std::size_t> heard;
  for (std::size_t index = 0; index < static_cast<const Group&>(group).size(); ++index) {
    if (is_dormant(group.id(index))) continue;
    const Tag& tag = at(group.id(index));
    if (!tag.subscriptions.empty()) before[group.id(index)] = tag.reading;
    for (auto* subscription : tag.subscriptions) heard[subscription] = subscription->pending.size();
  }
  return Registration([this, before = std::move(before), heard = std::move(heard)] {
    for (const auto& [subscription, count] : heard)
      drop_interim_changes(*subscription, count, before);
  });
}

void TagTable::drop_interim_changes(Subscription& subscription, std::size_t earlier,
                                    const std::map<TagId, Reading>& before) {
  std::set<TagId> touched;
  for (auto& change : std::exchange(subscription.pending, {})) {
    if (subscription.pending.size() >= earlier && before.contains(change.id)) {
      touched.insert(change.id);
    } else {
      subscription.pending.push_back(std::move(change));
    }
  }
  for (const auto id : touched) {
    auto& now = at(id).reading;
    const auto& old = before.at(id);
    if (now.quality == old.quality && same_value(now.value, old.value)) {
      now.time = old.time;
    } else {
      notify(subscription, id);
    }
  }
}

void TagTable::begin_bridge(const void* maker) {
  for (const auto id : by_name_) {
    if (!exists(id) || is_dormant(id) || maker_of(id) != maker) continue;
    Tag& tag = at(id);
    if (tag.spec.kind != TagKind::device) continue;
    if (!unforced(id).usable()) continue;
    change(id, Value(unforced(id).value), Quality::stale, clock_.wall());
    tag.bridge = Tag::Bridge::leaving;
  }
}

void TagTable::cancel_bridges() {
  for (const auto& entry : entries_) {
    if (entry.tag && entry.tag->bridge == Tag::Bridge::leaving)
      entry.tag->bridge = Tag::Bridge::arriving;
  }
}

void TagTable::end_bridges() {
  for (const auto id : by_name_) {
    if (is_dormant(id)) continue;
    if (std::exchange(at(id).bridge, Tag::Bridge::none) != Tag::Bridge::none && exists(id))
      change(id, Value(unforced(id).value), Quality::bad, clock_.wall());
  }
}

TagId TagTable::enter(std::string_view name) {
  if (const auto found = by_name_.find(name); found != by_name_.end()) return *found;
  const auto id = static_cast<TagId>(entries_.size());
  entries_.push_back({std::string(name)});
  by_name_.insert(id);
  return id;
}

TagId TagTable::resolve(std::string_view name) {
  const auto id = enter(name);
  wake(entry_of(id));
  return id;
}

std::optional<TagId> TagTable::find(std::string_view name) const {
  const auto found = by_name_.find(name);
  if (found == by_name_.end() || !exists(*found)) return std::nullopt;
  return *found;
}

Result<TagId> TagTable::lookup(std::string_view name) const {
  if (const auto id = find(name)) return *id;
  // Only the neighbours in order of name are compared, since this runs between scans.
  constexpr int neighbours = 50;
  auto entry = by_name_.lower_bound(name);
  for (int step = 0; step < neighbours && entry != by_name_.begin(); ++step) --entry;
  std::vector<std::string_view> names;
  for (int step = 0; step < 2 * neighbours && entry != by_name_.end(); ++step, ++entry) {
    if (exists(*entry)) names.emplace_back(entry_of(*entry).name);
  }
  return missing(name, suggestion(name, names));
}

std::vector<TagId> TagTable::list(const std::string& pattern, std::string_view after,
                                  std::size_t limit) const {
  const auto prefix = fixed_prefix(pattern);
  std::vector<TagId> found;
  for (auto entry = after < prefix ? by_name_.lower_bound(prefix) : by_name_.upper_bound(after);
       entry != by_name_.end() && entry_of(*entry).name.starts_with(prefix) && found.size() < limit;
       ++entry) {
    const auto id = *entry;
    if (exists(id) && matches(pattern, entry_of(id).name) && selects({&pattern, 1}, spec(id)))
      found.push_back(id);
  }
  return found;
}

std::size_t TagTable::bad_points() const {
  return std::ranges::count_if(entries_, [](const Entry& entry) {
    return entry.group != nullptr && entry.tag != nullptr &&
           entry.tag->spec.kind == TagKind::device && !entry.tag->reading.usable();
  });
}

Status TagTable::check_free(std::string_view name, const TagGroup* replaced) const {
  if (const auto id = find(name); id && entry_of(*id).group != replaced) {
    return failure(ErrorCode::already_exists,
                   fmt::format("the tag {} exists already", in_quotes(name)));
  }
  return check_tag_name(name);
}

Status TagTable::check_room(std::span<const std::string> names, const TagGroup* replaced) const {
  const std::size_t freed = replaced ? static_cast<const Group*>(replaced)->size() : 0;
  if (size_ - freed + names.size() > limit_) return too_many(limit_);
  for (const auto& name : names) {
    if (auto free = check_free(name, replaced); !free) return free;
  }
  return {};
}

Result<TagId> TagTable::define(Group& group, std::size_t index, TagSpec spec) {
  if (auto room = check_room({&spec.name, 1}, nullptr); !room) return failure(room.error());
  const auto id = enter(spec.name);
  Entry& entry = entry_of(id);
  if (!group.may_be_dormant(spec) || is_wanted(spec.name)) wake(entry);
  entry.group = &group;
  entry.index = static_cast<std::uint32_t>(index);
  entry.write_role.reset();
  ++size_;
  if (!entry.tag) return id;

  Tag& tag = *entry.tag;
  const auto before = tag.reading;
  const bool is_alike = tag.spec.type == spec.type && tag.spec.kind == spec.kind;
  tag.awaits_first_poll = spec.kind == TagKind::device && !simulated_;
  tag.reading = {spec.initial.value_or(zero_of(spec.type)),
                 tag.awaits_first_poll ? Quality::bad : Quality::good, clock_.wall()};
  tag.subscriptions.clear();
  if (spec.retained) retained_.insert(id);
  tag.spec = std::move(spec);
  take_over(id, before, is_alike);
  return id;
}

// From an earlier tag of that name.
void TagTable::take_over(TagId id, const Reading& before, bool is_alike) {
  Tag& tag = at(id);
  if (!is_alike) forced_.erase(id);
  const auto force = forced_.find(id);
  const bool is_bridged =
      std::exchange(tag.bridge, Tag::Bridge::none) == Tag::Bridge::leaving && is_alike;
  if (is_bridged) {
    tag.bridge = Tag::Bridge::arriving;
    tag.awaits_first_poll = false;
    tag.reading = {force == forced_.end() ? before.value : force->second.actual.value,
                   Quality::stale, before.time};
  }
  if (force == forced_.end() || tag.spec.kind == TagKind::variable) return;
  tag.awaits_first_poll = false;
  force->second.actual =
      std::exchange(tag.reading, {force->second.value, Quality::good, before.time});
}

void TagTable::remove(TagId id) {
  entry_of(id).group = nullptr;
  --size_;
  if (is_dormant(id)) return;
  Tag& tag = at(id);
  tag.reading.quality = Quality::bad;
  tag.reading.time = clock_.wall();
  retained_.erase(id);
  if (tag.subscriptions.empty()) return;
  removed_.push_back(id);
  has_pending_ = true;
}

const Reading& TagTable::read(TagId id) {
  const Tag& tag = at(id);
  if (const Entry& entry = entry_of(id); tag.spec.kind == TagKind::variable && entry.group)
    entry.group->owner().refresh(entry.index);
  return tag.reading;
}

void TagTable::change(TagId id, const Value& value, Quality quality, WallTime time) {
  Tag& tag = at(id);
  if (tag.bridge == Tag::Bridge::leaving) return;
  if (quality != Quality::stale) tag.bridge = Tag::Bridge::none;
  if (!forced_.empty() && tag.spec.kind != TagKind::variable && forced_.contains(id)) {
    forced_.at(id).actual = {value, quality, time};
    return;
  }
  const bool first = std::exchange(tag.awaits_first_poll, false);
  if (!first && quality == tag.reading.quality && same_value(value, tag.reading.value)) return;
  tag.reading.value = value;
  tag.reading.quality = quality;
  tag.reading.time = time;
  for (auto* subscription : tag.subscriptions) notify(*subscription, id);
}

Result<Value> TagTable::fit_type(TagId id, const Value& value) const {
  const auto& spec = at(id).spec;
  auto converted = convert(value, spec.type);
  if (!converted) {
    return invalid(
        fmt::format("cannot write {}: {}", in_quotes(spec.name), converted.error().message));
  }
  if (const auto* text = std::get_if<std::string>(&*converted);
      text && text->size() > longest_text) {
    return failure(ErrorCode::out_of_range,
                   fmt::format("cannot write {}: a text has at most {}", in_quotes(spec.name),
                               format_size(longest_text)));
  }
  const auto number = as_number(*converted);
  if (spec.range && number &&
      (std::isnan(*number) || *number < spec.range->least || *number > spec.range->most)) {
    return failure(ErrorCode::out_of_range,
                   fmt::format("cannot write {}: {} is outside {} to {}", in_quotes(spec.name),
                               format_value(*converted), spec.range->least, spec.range->most));
  }
  return converted;
}

Result<Value> TagTable::fit(TagId id, const Value& value) const {
  const Tag& tag = at(id);
  if (!exists(id)) return missing(tag.spec.name);
  if (tag.spec.writable) return fit_type(id, value);
  return failure(ErrorCode::failed_precondition,
                 fmt::format("the tag {} is read-only", in_quotes(tag.spec.name)));
}

void TagTable::show(TagId id, const Reading& reading) {
  Tag& tag = at(id);
  tag.awaits_first_poll = false;
  tag.reading = reading;
  for (auto* subscription : tag.subscriptions) notify(*subscription, id);
}

void TagTable::write(TagId id, const Value& value, WriteDone done) {
  const bool is_held = is_forced(id) && (spec(id).kind == TagKind::variable || is_output(id));
  if (!is_held) return write_through(id, value, std::move(done));
  auto fitted = fit(id, value);
  if (!fitted) return done(failure(fitted.error()));
  if (is_output(id)) forced_.at(id).wanted = std::move(*fitted);
  done({});
}

void TagTable::write_through(TagId id, const Value& value, WriteDone done) {
  Tag& tag = at(id);
  const auto fitted = fit(id, value);
  if (!fitted) return done(failure(fitted.error()));

  if (tag.spec.kind == TagKind::memory || (tag.spec.kind == TagKind::device && simulated_)) {
    change(id, *fitted, Quality::good, clock_.wall());
    return done({});
  }
  if (tag.spec.kind == TagKind::device) {
    ++tag.writes;
    ++tag.writes_under_way;
    done = [&tag, done = std::move(done)](const Status& status) {
      --tag.writes_under_way;
      tag.last_write_failed = !status;
      done(status);
    };
  }
  entry_of(id).group->owner().write(entry_of(id).index, *fitted, std::move(done));
}

void TagTable::write_marked(TagId id, const Value& value, Quality quality,
                            std::optional<WallTime> time, WriteDone done) {
  if (!exists(id) || spec(id).kind != TagKind::memory) return write(id, value, std::move(done));
  done(impose(id, value, quality, time));
}

Status TagTable::impose(TagId id, const Value& value, Quality quality,
                        std::optional<WallTime> time) {
  const auto& spec = at(id).spec;
  if (spec.kind == TagKind::variable || (spec.kind == TagKind::memory && !spec.writable)) {
    return failure(ErrorCode::failed_precondition,
                   fmt::format("{} is neither a point nor a memory tag", in_quotes(spec.name)));
  }
  const auto fitted = fit_type(id, value);
  if (!fitted) return failure(fitted.error());
  change(id, *fitted, quality, time ? *time : clock_.wall());
  return {};
}

Registration TagTable::subscribe(std::vector<std::string> patterns, ChangeHandler handler) {
  return add({std::move(patterns), std::move(handler)});
}

Registration TagTable::subscribe_meant(std::vector<std::string> patterns, ChangeHandler handler) {
  return add({std::move(patterns), std::move(handler), true});
}

Registration TagTable::add(Subscription wanted) {
  auto& subscription = subscriptions_.emplace_back(std::move(wanted));
  for (const auto& pattern : subscription.patterns) {
    for (const auto id : list(pattern, {}, SIZE_MAX)) {
      if (selects(subscription.patterns, spec(id))) attach(subscription, id);
    }
  }
  return Registration([this, &subscription] { unsubscribe(subscription); });
}

void TagTable::attach(Subscription& subscription, TagId id) {
  Tag& tag = at(id);
  if (!tag.subscriptions.empty() && tag.subscriptions.back() == &subscription) return;
  if (tag.spec.kind == TagKind::variable) {
    read(id);
    entry_of(id).group->watch(entry_of(id).index);
  }
  tag.subscriptions.push_back(&subscription);
  subscription.tags.insert(id);
  if (!tag.awaits_first_poll) notify(subscription, id);
}

// The entry itself goes in publish(), because its handler may be running now.
void TagTable::unsubscribe(Subscription& subscription) {
  for (const auto id : subscription.tags) {
    Tag& tag = at(id);
    std::erase(tag.subscriptions, &subscription);
    if (exists(id) && tag.subscriptions.empty()) entry_of(id).group->unwatch(entry_of(id).index);
  }
  subscription.patterns.clear();
  subscription.ended = true;
  has_pending_ = true;
}

void TagTable::notify(Subscription& subscription, TagId id) {
  if (subscription.skips_placeholders && exists(id) &&
      entry_of(id).group->is_placeholder(entry_of(id).index)) {
    return;
  }
  subscription.pending.push_back({id, at(id).reading});
  has_pending_ = true;
}

void TagTable::publish_pending() {
  // A handler may change tags in turn.
  while (has_pending_) {
    for (const auto id : std::exchange(removed_, {})) {
      if (exists(id)) continue;
      for (auto* subscription : std::exchange(at(id).subscriptions, {})) notify(*subscription, id);
    }
    has_pending_ = false;
    subscriptions_.remove_if([](const Subscription& subscription) { return subscription.ended; });
    for (auto& subscription : subscriptions_) {
      if (subscription.ended || subscription.pending.empty()) continue;
      subscription.batch.clear();
      subscription.batch.swap(subscription.pending);
      subscription.handler(subscription.batch);
    }
  }
}

}  // namespace polygate
