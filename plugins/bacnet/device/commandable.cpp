#include <algorithm>
#include <array>

#include "codec/tags.h"
#include "follower.h"
#include "keys.h"
#include "point_object.h"

namespace polygate::bacnet {
namespace {

constexpr std::uint32_t lowest_priority = 16;

/// Clause 19.2: the present value is that of the highest priority that is not NULL.
class Commandable final : public PointObject, private TagOwner {
 public:
  Commandable(Host& host, ObjectId id, const PointType& type, const Settings& settings,
              const Records& saved)
      : PointObject(host, id, type, settings),
        default_(read_default(settings)),
        tag_priority_(settings.integer("priority", 1, lowest_priority).value_or(lowest_priority)),
        is_open_(settings.boolean("writable").value_or(true)),
        is_audited_(settings.boolean("audit").value_or(true)),
        is_retained_(settings.boolean("retain").value_or(true)),
        own_(host.tags().make_group(this)) {
    if (const auto record = saved.find(describe(id)); is_retained_ && record != saved.end())
      load(record->second);
    auto spec = own_tag();
    spec.kind = TagKind::variable;
    field::define_tag(*own_, std::move(spec), settings);
    if (settings.has("tag")) follower_ = std::make_unique<Follower>(host, settings);
    if (follower_) follower_->want(value_of(present()));
    add_properties();
  }

 private:
  bool is_overridden() const override {
    return host().tags().is_forced(follower_ ? follower_->tag() : own_->id(0));
  }

  Datum read_default(const Settings& settings) const {
    const auto given = settings.value("default");
    const auto fitted = given ? fit(*given) : least_value();
    if (!fitted) settings.error("default", fitted.error().message);
    return fitted.value_or(least_value());
  }

  void add_properties() {
    add_present_value(
        {.read = [this] { return Data{present()}; },
         .write = [this](const Command& command, const Written& done) { done(take(command)); },
         .takes_null = true},
        [this] { return follower_ != nullptr && follower_->is_failing(); });
    add(property::priority_array,
        {.read = [this] { return Data(slots_.begin(), slots_.end()); }, .is_array = true});
    add(property::relinquish_default, fixed(default_));
  }

  const Datum& present() const {
    const auto* const highest = std::ranges::find_if(slots_, is_commanded);
    return highest == slots_.end() ? default_ : *highest;
  }
  static bool is_commanded(const Datum& slot) { return slot != Datum(Null()); }
  bool is_valid(const Datum& slot) const {
    return !is_commanded(slot) || fit(value_of(slot)) == slot;
  }

  Outcome<void> take(const Command& command) {
    if (!command.station.empty() && !is_open_) return tl::unexpected(problem::write_denied);
    if (!is_valid(command.value)) return tl::unexpected(problem::out_of_range);
    const auto before = present();
    auto& slot = slots_.at(command.priority.value_or(lowest_priority) - 1);
    if (std::exchange(slot, command.value) == command.value) return {};
    if (is_audited_) audit(host(), {id(), property::present_value}, command);
    if (is_retained_) save();
    own_->refresh_watched();
    if (follower_ && present() != before) follower_->want(value_of(present()));
    return {};
  }

  void write(std::size_t /*index*/, const Value& value, WriteDone done) override {
    const auto fitted = fit(value);
    if (!fitted) return done(failure(fitted.error()));
    const auto taken = take({*fitted, tag_priority_});
    if (!taken) return done(failure(to_error(taken.error())));
    follower_ ? follower_->after_write(std::move(done)) : done({});
  }

  void refresh(std::size_t index) override {
    own_->update(index, value_of(present()), Quality::good, host().clock().wall());
  }

  std::string inherited_unit() const override { return follower_ ? follower_->unit() : ""; }

  void save() const {
    Writer out;
    for (const auto& slot : slots_) out.datum(slot);
    host().save_record(describe(id()), std::string(out.bytes().begin(), out.bytes().end()));
  }

  void load(const std::string& record) {
    const Bytes bytes(record.begin(), record.end());
    Reader in(bytes);
    try {
      for (auto& slot : slots_) slot = in.datum();
      if (std::ranges::all_of(slots_, [this](const Datum& slot) { return is_valid(slot); })) return;
    } catch (const Malformed&) {
      // It is reported below.
    }
    slots_ = {};
    host().report(warning_report("the saved commands of " + describe(id()) +
                                 " do not fit it any more, and are not used"));
  }

  std::array<Datum, lowest_priority> slots_;
  Datum default_;
  std::uint32_t tag_priority_;
  /// To writes from the network.
  bool is_open_;
  bool is_audited_;
  bool is_retained_;
  std::unique_ptr<Follower> follower_;
  std::unique_ptr<TagGroup> own_;
};

}  // namespace

std::unique_ptr<Object> make_commandable(Host& host, ObjectId id, const PointType& type,
                                         const Settings& settings, const Records& saved) {
  return std::make_unique<Commandable>(host, id, type, settings, saved);
}

}  // namespace polygate::bacnet
