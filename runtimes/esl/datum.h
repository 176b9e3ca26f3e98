#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "nullable.h"
#include "polygate/value.h"

namespace polygate::esl {

/// The first five are in the order of ValueType.
enum class Type : std::uint8_t {
  boolean,
  integer,
  real,
  text,
  time,
  /// One of those five, which only shows at run time. An invalid value may have no other type.
  any,
  /// An ALIAS, or an Object item. It holds an ObjectId.
  link,
  record,
  unit,
};

inline constexpr auto type_names = std::to_array<std::string_view>(
    {"BOOL", "INT", "REAL", "TEXT", "TIME", "any type", "ALIAS", "RECORD", "UNIT"});

inline std::string_view name_of(Type type) { return type_names[static_cast<std::size_t>(type)]; }
inline bool is_number(Type type) { return type <= Type::real; }
inline bool is_scalar(Type type) { return type <= Type::any; }

/// In characters. A longer text is cut.
inline constexpr std::size_t longest_text = 100'000;

/// The values of \LIM.
enum class Limit : std::uint8_t { inside, very_low, low, high, very_high, unknown };

/// What a value carries besides its validity and its time. Assignment copies it.
struct Marks {
  /// A is the lowest bit.
  std::uint16_t flags = 0;
  Limit limit = Limit::unknown;
};

/// A value with its attributes. The setters keep the text's storage, and leave the attributes.
struct Datum {
  void set_invalid(Type of_type) {
    type = of_type;
    valid = false;
  }
  void set_whole(Type of_type, std::int64_t value) {
    type = of_type;
    whole = value;
    valid = value != core::invalid_n64;
  }
  void set_bool(bool value) { set_whole(Type::boolean, value ? 1 : 0); }
  void set_integer(std::int64_t value) { set_whole(Type::integer, value); }
  /// Invalid unless it is finite.
  void set_real(double value);
  /// Invalid outside the years 1972 to 2099.
  void set_time(WallTime value);
  void set_text(std::string_view value) {
    type = Type::text;
    text = value;
    valid = true;
  }
  void set(const Value& value);

  /// Of a BOOL, an INT or a REAL.
  double number() const { return type == Type::real ? real : static_cast<double>(whole); }
  WallTime time() const { return WallTime(Duration(whole)); }
  /// `value` keeps its storage if it has the type already. The datum must be valid.
  void get(Value& value) const;

  Type type = Type::any;
  bool valid = false;
  Marks marks;
  /// Of a BOOL, an INT, a TIME or a link.
  std::int64_t whole = 0;
  double real = 0;
  WallTime stamp;
  std::string text;
};

/// As an assignment does it: a value that cannot be converted becomes invalid. `to` gets the
/// attributes too, and may be `from` itself.
void convert(const Datum& from, Type type, const TimeZone& zone, Datum& to);
/// In validity, and if valid in type and value.
bool same_datum(const Datum& left, const Datum& right);

/// With the reading's time as its stamp.
void set_from(Datum& datum, const Reading& reading);
/// Invalid beyond the range of INT.
void set_rounded(Datum& datum, double value);

}  // namespace polygate::esl
