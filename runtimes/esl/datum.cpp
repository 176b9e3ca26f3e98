#include "datum.h"

#include <fmt/format.h>

#include <cmath>

#include "polygate/text.h"
#include "times.h"

namespace polygate::esl {
namespace {

void parse(const Datum& from, Type type, const TimeZone& zone, Datum& to) {
  const auto text = trimmed(from.text);
  if (type == Type::time) {
    const auto time = parse_usual_time(text, Zone(zone));
    return time ? to.set_time(*time) : to.set_invalid(type);
  }
  const auto parsed = polygate::convert(std::string(text), static_cast<ValueType>(type));
  parsed ? to.set(*parsed) : to.set_invalid(type);
}

void print(const Datum& from, const TimeZone& zone, Datum& to) {
  if (from.type == Type::time)
    return to.set_text(format_by_mask(from.time(), usual_mask, Zone(zone), false));
  if (from.type == Type::boolean) return to.set_text(from.whole != 0 ? "TRUE" : "FALSE");
  if (from.type != Type::real) {
    const fmt::format_int digits(from.whole);
    return to.set_text({digits.data(), digits.size()});
  }
  fmt::memory_buffer digits;
  fmt::format_to(fmt::appender(digits), "{}", from.real);
  to.set_text({digits.data(), digits.size()});
}

}  // namespace

// Adding zero takes the sign off a negative zero.
void Datum::set_real(double value) {
  type = Type::real;
  real = value + 0.0;
  valid = std::isfinite(value);
}

void Datum::set_time(WallTime value) {
  set_whole(Type::time, value.time_since_epoch().count());
  valid = value >= first_time && value < end_of_times;
}

void Datum::set(const Value& value) {
  switch (type_of(value)) {
    case ValueType::boolean:
      return set_bool(std::get<bool>(value));
    case ValueType::integer:
      return set_integer(std::get<std::int64_t>(value));
    case ValueType::real:
      return set_real(std::get<double>(value));
    case ValueType::text:
      return set_text(std::get<std::string>(value));
    case ValueType::time:
      return set_time(std::get<WallTime>(value));
  }
}

void Datum::get(Value& value) const {
  switch (type) {
    case Type::boolean:
      value = whole != 0;
      return;
    case Type::real:
      value = real;
      return;
    case Type::text:
      value = text;
      return;
    case Type::time:
      value = time();
      return;
    default:
      value = whole;
  }
}

void set_from(Datum& datum, const Reading& reading) {
  datum.set(reading.value);
  datum.valid = datum.valid && reading.usable();
  datum.stamp = reading.time;
}

void set_rounded(Datum& datum, double value) {
  std::abs(value) < 0x1p63 ? datum.set_integer(std::llround(value))
                           : datum.set_invalid(Type::integer);
}

void convert(const Datum& from, Type type, const TimeZone& zone, Datum& to) {
  to.marks = from.marks;
  to.stamp = from.stamp;
  if (type == Type::any) type = from.type;
  if (!from.valid) return to.set_invalid(type);
  if (type == from.type) {
    if (type == Type::real) return to.set_real(from.real);
    return type == Type::text ? to.set_text(from.text) : to.set_whole(type, from.whole);
  }
  if (from.type == Type::text) return parse(from, type, zone, to);
  if (type == Type::text) return print(from, zone, to);
  if (type == Type::time || from.type == Type::time) return to.set_invalid(type);
  if (type == Type::boolean) return to.set_bool(from.number() != 0);
  if (type == Type::real) return to.set_real(from.number());
  from.type == Type::real ? set_rounded(to, from.real) : to.set_integer(from.whole);
}

bool same_datum(const Datum& left, const Datum& right) {
  if (!left.valid || !right.valid) return left.valid == right.valid;
  if (left.type != right.type) return false;
  if (left.type == Type::text) return left.text == right.text;
  return left.type == Type::real ? left.real == right.real : left.whole == right.whole;
}

}  // namespace polygate::esl
