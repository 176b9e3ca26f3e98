#include "keys.h"
#include "point_object.h"
#include "shared_tag.h"

namespace polygate::bacnet {
namespace {

class Mirror final : public PointObject {
 public:
  Mirror(Host& host, ObjectId id, const PointType& type, const Settings& settings)
      : PointObject(host, id, type, settings), last_(least_value()) {
    if (settings.has("tag")) {
      is_open_ =
          type.role == PointType::Role::value && settings.boolean("writable").value_or(false);
      shared_ = std::make_unique<field::SharedTag>(host, settings,
                                                   field::SharedTag::Use{is_open_, false});
      tag_ = shared_->id();
    } else {
      auto spec = own_tag();
      spec.initial = value_of(last_);
      tag_ = host.tags().resolve(spec.name);
      own_ = host.tags().make_group(nullptr);
      field::define_tag(*own_, std::move(spec), settings);
    }
    add_present_value(
        {[this] { return Data{last_ = fit(reading().value).value_or(last_)}; },
         [this](const Command& command, const Written& done) { take(command, done); }},
        [this] { return !reading().usable() || !fit(reading().value); });
  }

 private:
  bool is_overridden() const override { return host().tags().is_forced(tag_); }
  const Reading& reading() const { return host().tags().read(tag_); }
  std::string inherited_unit() const override { return host().tags().spec(tag_).unit; }

  void take(const Command& command, const Written& done) const {
    if (!command.station.empty() && !is_open_) return done(tl::unexpected(problem::write_denied));
    const auto value = value_of(command.value);
    if (fit(value) != command.value) return done(tl::unexpected(problem::out_of_range));
    const auto finish = [done](const Status& status) { done(status.map_error(to_problem)); };
    command.station.empty() ? host().tags().write(tag_, value, finish)
                            : shared_->write(command.station, value, finish);
  }

  TagId tag_{};
  /// One of these two is null.
  std::unique_ptr<field::SharedTag> shared_;
  std::unique_ptr<TagGroup> own_;
  /// To writes from the network.
  bool is_open_ = false;
  /// Shown while the tag's value is out of range.
  Datum last_;
};

}  // namespace

std::unique_ptr<Object> make_mirror(Host& host, ObjectId id, const PointType& type,
                                    const Settings& settings) {
  return std::make_unique<Mirror>(host, id, type, settings);
}

}  // namespace polygate::bacnet
