#include "command.h"

#include <algorithm>

#include "polygate/text.h"

namespace polygate::sms {
namespace {

constexpr std::string_view blanks = " \t\r\n";
constexpr std::string_view digits = "0123456789";
constexpr std::string_view no_break_space = "\u00A0";
constexpr std::string_view mask = "****";

constexpr std::array<std::pair<std::string_view, Verb>, 8> verbs = {
    {{"help", Verb::help},
     {"status", Verb::status},
     {"get", Verb::get},
     {"set", Verb::set},
     {"ack", Verb::acknowledge},
     {"acknowledge", Verb::acknowledge},
     {"start", Verb::start},
     {"stop", Verb::stop}}};

std::string_view stripped(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

std::string_view take_word(std::string_view& text) {
  text = stripped(text);
  const auto word = text.substr(0, text.find_first_of(blanks));
  text = stripped(text.substr(word.size()));
  return word;
}

}  // namespace

std::optional<Command> parse_command(std::string_view message) {
  // Phones put in no-break spaces and a final full stop, and people copy the brackets of <PIN>.
  std::string plain(stripped(message));
  for (auto at = plain.find(no_break_space); at != std::string::npos;
       at = plain.find(no_break_space))
    plain.replace(at, no_break_space.size(), " ");
  std::string_view text = plain;
  if (text.starts_with('<')) text.remove_prefix(1);
  const std::string pin(text.substr(0, text.find_first_not_of(digits)));
  text.remove_prefix(pin.size());
  if (text.starts_with('>')) text.remove_prefix(1);
  if (text.ends_with('.') && !same_ignoring_case(stripped(text).substr(0, 3), "set"))
    text.remove_suffix(1);

  const auto word = take_word(text);
  for (const auto& [name, verb] : verbs) {
    if (same_ignoring_case(word, name)) return Command{pin, verb, std::string(text)};
  }
  return std::nullopt;
}

bool starts_like_a_pin(std::string_view text) { return could_be_pin(take_word(text)); }

std::pair<std::string, std::string> split_name(std::string_view arguments) {
  const auto end = arguments.starts_with('"') ? arguments.find('"', 1) : std::string_view::npos;
  if (end != std::string_view::npos)
    return {std::string(arguments.substr(1, end - 1)),
            std::string(stripped(arguments.substr(end + 1)))};
  const auto word = take_word(arguments);
  return {std::string(word), std::string(arguments)};
}

std::string masked(std::string text) {
  const auto command = parse_command(text);
  const bool holds_a_value = command && command->verb == Verb::set && could_be_pin(command->pin);
  for (auto at = text.find_first_of(digits); at != std::string::npos;) {
    auto size = std::min(text.find_first_not_of(digits, at), text.size()) - at;
    if (size >= mask.size()) text.replace(at, std::exchange(size, mask.size()), mask);
    at = holds_a_value ? std::string::npos : text.find_first_of(digits, at + size);
  }
  return text;
}

}  // namespace polygate::sms
