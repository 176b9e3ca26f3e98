#include "point_object.h"

#include <fmt/core.h>

#include <cfloat>
#include <cmath>

#include "keys.h"
#include "values.h"

namespace polygate::bacnet {

using Family = PointType::Family;

PointObject::PointObject(Host& host, ObjectId id, const PointType& type, const Settings& settings)
    : Object(id, field::read_name(settings)), host_(host), type_(type) {
  describe_from(settings);
  if (type.family == Family::analog) add_analog_properties(settings);
  if (type.family == Family::multi_state) add_states(settings);
  if (type.family == Family::binary && type.role != PointType::Role::value)
    add(property::polarity, fixed(Enumerated()));
}

void PointObject::add_analog_properties(const Settings& settings) {
  range_ = {settings.real("min").value_or(-FLT_MAX), settings.real("max").value_or(FLT_MAX)};
  if (std::isnan(range_.most - range_.least) || range_.least >= range_.most)
    settings.error("min", "'min' must be less than 'max'");
  unit_ = settings.text("unit").value_or("");
  add(property::units, {[this, number = settings.integer("units", 0, UINT16_MAX)] {
        const auto known = units_of(unit_.empty() ? inherited_unit() : unit_);
        return Data{Enumerated{static_cast<std::uint32_t>(number.value_or(known))}};
      }});
}

void PointObject::add_states(const Settings& settings) {
  const auto states = settings.texts("states");
  if (states.empty()) settings.error("states", "it needs the names of its states in 'states'");
  range_ = {1, std::max(1.0, static_cast<double>(states.size()))};
  add(property::number_of_states, fixed(std::uint64_t{states.size()}));
  add(property::state_text, {.read = [states] { return Data(states.begin(), states.end()); },
                             .is_array = true,
                             .is_optional = true});
}

void PointObject::add_present_value(Property present_value,
                                    const std::function<bool()>& is_faulty) {
  add(property::present_value, std::move(present_value));
  add_status(is_faulty, [this] { return is_overridden(); });
  // 0 is normal, and 1 is fault.
  add(property::event_state, {[is_faulty] { return Data{Enumerated{is_faulty() ? 1U : 0U}}; }});
}

TagSpec PointObject::own_tag() const {
  constexpr std::array types = {ValueType::real, ValueType::boolean, ValueType::integer};
  return {.name = "bacnet/" + name(),
          .type = types[static_cast<std::size_t>(type_.family)],
          .unit = unit_,
          .writable = true,
          .range = range_};
}

Result<Datum> PointObject::fit(const Value& value) const {
  double number = as_number(value).value_or(NAN);
  if (type_.family == Family::binary && std::abs(number) > 0) number = 1;
  if (number >= range_.least && number <= range_.most) return coerce(number, type_.model());
  return failure(ErrorCode::out_of_range, fmt::format("{} is outside {} to {}", format_value(value),
                                                      range_.least, range_.most));
}

Value PointObject::value_of(const Datum& datum) const {
  if (type_.family == Family::binary) return datum != type_.model();
  return to_value(datum).value_or(NAN);
}

Datum PointObject::least_value() const {
  return fit(std::min(std::max(0.0, range_.least), range_.most)).value_or(type_.model());
}

}  // namespace polygate::bacnet
