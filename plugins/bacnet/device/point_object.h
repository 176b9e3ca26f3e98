#pragma once

#include "object.h"

namespace polygate::bacnet {

/// What analog, binary and multi-state objects have in common, wherever their present value is.
class PointObject : public Object {
 protected:
  PointObject(Host& host, ObjectId id, const PointType& type, const Settings& settings);

  /// Adds the properties that follow from these two.
  void add_present_value(Property present_value, const std::function<bool()>& is_faulty);
  /// Of the tag `bacnet/NAME`.
  TagSpec own_tag() const;
  /// The value as the present value would hold it, unless it is out of range.
  Result<Datum> fit(const Value& value) const;
  /// A present value as a value of its own tag.
  Value value_of(const Datum& datum) const;
  /// The present value that is nearest to zero.
  Datum least_value() const;
  /// The unit, unless the site file gives one.
  virtual std::string inherited_unit() const { return {}; }
  /// A tag of it is forced.
  virtual bool is_overridden() const = 0;

  Host& host() const { return host_; }

 private:
  void add_analog_properties(const Settings& settings);
  void add_states(const Settings& settings);

  Host& host_;
  const PointType& type_;
  TagSpec::Range range_{0, 1};
  std::string unit_;
};

/// An input, or a value with a `tag`: it shows a tag, and has no priority array.
std::unique_ptr<Object> make_mirror(Host& host, ObjectId id, const PointType& type,
                                    const Settings& settings);
/// An output, or a value without a `tag`. `saved` are the plugin's records.
std::unique_ptr<Object> make_commandable(Host& host, ObjectId id, const PointType& type,
                                         const Settings& settings, const Records& saved);

}  // namespace polygate::bacnet
