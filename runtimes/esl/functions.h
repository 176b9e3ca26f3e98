#pragma once

#include <span>
#include <vector>

#include "datum.h"
#include "polygate/registration.h"
#include "times.h"

namespace polygate::esl {

/// What functions can ask of the program that runs them.
class Surroundings : public Pinned {
 public:
  virtual const TimeZone& timezone() const = 0;
  /// Fails for a name that is unknown.
  virtual const TimeZone& timezone_named(const std::string& name) = 0;
  virtual std::uint64_t random() = 0;
};

/// They have the types that the function asks for, and are valid unless it takes invalid ones.
struct Arguments {
  const Datum& operator[](std::size_t position) const { return *values[position]; }
  std::size_t size() const { return values.size(); }
  /// Of a parameter 'z', which may have been left out.
  Zone zone(std::size_t position) const;

  std::span<const Datum* const> values;
  Surroundings& surroundings;
};

struct Function {
  static constexpr std::size_t most_arguments = 17;

  /// As the vendor spells it, with its %.
  std::string_view name;
  Type result = Type::any;
  /// A letter for each: n a number, i a whole number, t a text, m a time, z a time zone, a any
  /// value and v any value, even an invalid one. Those after a bar may be left out.
  std::string_view parameters;
  void (*run)(const Arguments& x, Datum& result) = nullptr;
  std::size_t least = std::min(parameters.find('|'), parameters.size());

  std::size_t most() const { return parameters.size() - (least < parameters.size() ? 1 : 0); }
  char parameter(std::size_t position) const {
    return parameters[position < least ? position : position + 1];
  }
  bool takes(std::size_t position, Type type) const;
  /// The message for an argument that it does not take.
  std::string mismatch(std::size_t position, Type type) const;
  /// Checks the arguments and runs it. `outcome` is none of them.
  void call(const Arguments& arguments, Datum& outcome) const;
};

const std::vector<Function>& all_functions();
/// In any letter case. Null if there is none.
const Function* find_function(std::string_view name);

// The parts of all_functions() that have a file of their own.
std::span<const Function> text_functions();
std::span<const Function> time_functions();

}  // namespace polygate::esl
