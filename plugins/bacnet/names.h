#pragma once

#include "codec/services.h"
#include "polygate/result.h"

// The standard's numbers that this plugin uses, and their names.

namespace polygate::bacnet {

namespace object_type {
inline constexpr std::uint32_t device = 8;
inline constexpr std::uint32_t program = 16;
}  // namespace object_type

/// An analog, binary or multi-state object's type.
struct PointType {
  enum class Family : std::uint8_t { analog, binary, multi_state };
  enum class Role : std::uint8_t { input, output, value };

  std::uint32_t number;
  std::string_view name;
  Family family;
  Role role;

  /// A zero of its present value's type.
  Datum model() const;
};
/// Null for any other type.
const PointType* find_point_type(std::uint32_t number);

namespace property {
enum : std::uint32_t {
  all = 8,
  apdu_timeout = 11,
  application_software_version = 12,
  description = 28,
  device_address_binding = 30,
  event_state = 36,
  firmware_revision = 44,
  local_date = 56,
  local_time = 57,
  max_apdu_length_accepted = 62,
  model_name = 70,
  number_of_apdu_retries = 73,
  number_of_states = 74,
  object_identifier = 75,
  object_list = 76,
  object_name = 77,
  object_type = 79,
  optional = 80,
  out_of_service = 81,
  polarity = 84,
  present_value = 85,
  priority_array = 87,
  program_change = 90,
  program_state = 92,
  protocol_object_types_supported = 96,
  protocol_services_supported = 97,
  protocol_version = 98,
  reliability = 103,
  relinquish_default = 104,
  required = 105,
  segmentation_supported = 107,
  state_text = 110,
  status_flags = 111,
  system_status = 112,
  units = 117,
  vendor_identifier = 120,
  vendor_name = 121,
  protocol_revision = 139,
  database_revision = 155,
};
}  // namespace property

/// Of status_flags.
inline constexpr std::size_t fault_bit = 1;
inline constexpr std::size_t overridden_bit = 2;

namespace problem {
inline constexpr Problem busy{0, 3};
inline constexpr Problem operational{0, 25};
inline constexpr Problem unknown_object{1, 31};
inline constexpr Problem wrong_type{2, 9};
inline constexpr Problem unknown_property{2, 32};
inline constexpr Problem out_of_range{2, 37};
inline constexpr Problem write_denied{2, 40};
inline constexpr Problem wrong_index{2, 42};
inline constexpr Problem not_an_array{2, 50};
}  // namespace problem

/// Reads analog-input:1, or 130:1 for a type that has no name here.
Result<ObjectId> parse_object(std::string_view text);
/// Reads present-value, or a number.
Result<std::uint32_t> parse_property(std::string_view text);
std::string describe(ObjectId object);
/// "present-value of analog-input:1".
std::string describe(const Reference& reference);

/// With the codes that bacnet.proto gives.
Error to_error(Problem problem);
/// For a tag's write that has failed.
Problem to_problem(const Error& error);
/// The device works and will not do it, so that to ask again is of no use.
bool is_refusal(const Error& error);

/// "No units" if BACnet's number for this unit is not known.
std::uint32_t units_of(std::string_view unit);

}  // namespace polygate::bacnet
