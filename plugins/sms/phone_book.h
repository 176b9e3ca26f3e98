#pragma once

#include <optional>
#include <string>
#include <vector>

#include "polygate/bus.h"

namespace polygate::sms {

/// Digits, after a + if the text has one. Spaces, dashes, dots and brackets are left out.
Result<std::string> parse_number(std::string_view text);
/// 4 to 12 digits.
bool could_be_pin(std::string_view text);

struct Contact {
  std::string name;
  std::string number;
  /// Without one, the contact gives no commands.
  std::optional<Role> role;
  /// Empty without one, and if its file could not be read.
  std::string pin;
};

struct PhoneBook {
  std::vector<Contact> contacts;
  /// For senders that the network gives in their national form.
  std::string country_code;

  const Contact* named(std::string_view name) const;
  const Contact* with_number(std::string_view number) const;
  /// Whether these are two ways to write one number.
  bool same_number(std::string_view left, std::string_view right) const;
  /// The number of a contact, or the number that the text is.
  Result<std::string> resolve(std::string_view recipient) const;
  Error no_such_contact(std::string_view name) const;
};

}  // namespace polygate::sms
