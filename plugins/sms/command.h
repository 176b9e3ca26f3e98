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
std::optional<Command> parse_command(std::string_view message);

/// The first word, or what stands in the first quotes, and then the rest.
std::pair<std::string, std::string> split_name(std::string_view arguments);

bool starts_like_a_pin(std::string_view text);

/// With asterisks for all that could be a PIN, except for the value of a SET that has its PIN. It
/// does not know the real one, or the asterisks would give that away.
std::string masked(std::string text);

}  // namespace polygate::sms
