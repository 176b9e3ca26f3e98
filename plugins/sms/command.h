#pragma once

#include "phone_book.h"

namespace polygate::sms {

enum class Verb : std::uint8_t { help, status, get, set, acknowledge, start, stop };

/// [PIN] VERB [ARGUMENTS]. The PIN comes first so that no value can be mistaken for it.
struct Command {
  std::string pin;
  Verb verb = Verb::help;
  std::string arguments;

  bool changes_something() const { return verb >= Verb::set; }
};

/// Nothing if the text is not meant as a command.
std::optional<Command> parse_command(std::string_view text);

/// The first word, or what stands in the first quotes, and then the rest.
std::pair<std::string, std::string> split_name(std::string_view arguments);

/// With asterisks for the contact's PIN, and for whatever stands in the place of one.
std::string without_pin(std::string text, const Contact* contact);

}  // namespace polygate::sms
