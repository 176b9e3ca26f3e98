#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "polygate/registration.h"
#include "polygate/result.h"
#include "polygate/value.h"

// Everything in this header belongs to the logic thread, which is why reading a tag takes no lock.
// Other threads post to Host::logic().

namespace polygate {

/// Stands for one name for as long as the gateway runs, whether or not a tag has that name just
/// now. A handle therefore outlives the replacement of the tag's owner.
enum class TagId : std::uint32_t {};

enum class TagKind : std::uint8_t {
  /// The kernel holds the value and carries out writes.
  memory,
  /// A driver's point: bad until first updated, and writes go to the owner. In a simulation it is
  /// a good memory tag.
  device,
  /// The owner holds the value and is asked for it only when somebody reads or watches the tag.
  variable,
};

struct TagSpec {
  struct Range {
    double least = 0;
    double most = 0;
  };

  std::string name;
  ValueType type = ValueType::real;
  TagKind kind = TagKind::memory;
  std::string unit;
  bool writable = false;
  /// The value outlives a restart.
  bool retained = false;
  /// Writes of numbers outside it, and of NaN, are refused.
  std::optional<Range> range;
  /// Makes this a further name of that tag. A pattern that matches both yields only that one.
  std::string alias_of;
  /// It counts time or is otherwise no news, so a trace leaves it out unless asked for it.
  bool ticking = false;
  /// Of a memory tag, in the tag's type; zero if absent.
  std::optional<Value> initial;
};

/// Called once, on the logic thread, possibly before the write returns.
using WriteDone = std::function<void(const Status&)>;

/// `index` counts the tags of the owner's group in the order they were defined.
class TagOwner : public Pinned {
 public:
  /// `value` has the tag's type and lies in its range. Must not block.
  virtual void write(std::size_t index, const Value& value, WriteDone done) = 0;
  /// For variables: pass the present value to TagGroup::update.
  virtual void refresh(std::size_t /*index*/) {}
};

/// The tags of one owner. They exist until the group is destroyed.
class TagGroup : public Pinned {
 public:
  /// Returns the tag's index in the group. Fails for a name that is taken or malformed.
  virtual Result<std::size_t> define(TagSpec spec) = 0;
  virtual TagId id(std::size_t index) const = 0;
  /// `value` must have the tag's type. An update that changes nothing is dropped.
  virtual void update(std::size_t index, const Value& value, Quality quality, WallTime time) = 0;
  virtual void set_quality(std::size_t index, Quality quality, WallTime time) = 0;
  /// Refreshes the variables that somebody watches. The owner calls it when they may have changed.
  virtual void refresh_watched() = 0;
  /// Like define(), for a memory tag that has no value yet, and so is bad.
  virtual Result<std::size_t> define_bad(TagSpec spec) { return define(std::move(spec)); }
  /// The first `count` tags hold values that mean nothing yet, as a program's variables do before
  /// its first scan. Zero ends that.
  virtual void set_placeholders(std::size_t /*count*/) {}
};

struct TagChange {
  TagId id{};
  Reading reading;
};

class Tags : public Pinned {
 public:
  /// Gets every change of one scan or poll, in order. It must not block or allocate routinely.
  using ChangeHandler = std::function<void(std::span<const TagChange>)>;

  /// `owner` must outlive the group. It may be null if the group holds only memory tags.
  virtual std::unique_ptr<TagGroup> make_group(TagOwner* owner) = 0;

  /// The handle of a name that may have no tag yet.
  virtual TagId resolve(std::string_view name) = 0;
  /// Nothing unless the tag exists.
  virtual std::optional<TagId> find(std::string_view name) const = 0;
  virtual bool exists(TagId id) const = 0;
  /// Of a tag that does not exist, only the name means anything.
  virtual const TagSpec& spec(TagId id) const = 0;

  /// Bad if the tag does not exist. The reference stays valid and is updated in place.
  virtual const Reading& read(TagId id) = 0;
  /// Converts the value to the tag's type and asks the owner to take it.
  virtual void write(TagId id, const Value& value, WriteDone done) = 0;
  /// False while a write to a device is under way, and after one that failed, which the device may
  /// have carried out all the same; and while the tag is forced. The reading then does not show
  /// what it will hold.
  virtual bool settled(TagId id) const = 0;

  /// Follows the tags that match a pattern, including ones defined later. A tag's first change is
  /// its present reading, except that a device's point waits for its first poll. A tag that goes
  /// away changes to bad.
  virtual Registration subscribe(std::vector<std::string> patterns, ChangeHandler handler) = 0;

  /// A memory tag takes the quality with the value, and the time if there is one. Other owners get
  /// the bare value.
  virtual void write_marked(TagId id, const Value& value, Quality /*quality*/,
                            std::optional<WallTime> /*time*/, WriteDone done) {
    write(id, value, std::move(done));
  }

  /// Up to `limit` tags that match and whose names come after `after`, in order of name.
  virtual std::vector<TagId> list(const std::string& /*pattern*/, std::string_view /*after*/,
                                  std::size_t /*limit*/) const {
    return {};
  }

  /// A device's point that has neither been polled nor timed out yet.
  virtual bool awaits_first_poll(TagId /*id*/) const { return false; }
  /// Like subscribe(), but it leaves out placeholders, and gives their readings when they cease to
  /// be that.
  virtual Registration subscribe_meant(std::vector<std::string> patterns, ChangeHandler handler) {
    return subscribe(std::move(patterns), std::move(handler));
  }

  /// The value as write() would hand it to the owner, or why write() would refuse it.
  virtual Result<Value> fit(TagId id, const Value& value) const {
    return convert(value, spec(id).type);
  }

  /// An engineer holds the tag at a value. Whatever shows the tag should say so.
  virtual bool is_forced(TagId /*id*/) const { return false; }
};

}  // namespace polygate
