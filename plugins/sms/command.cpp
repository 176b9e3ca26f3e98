#include "command.h"

#include <algorithm>

#include "polygate/text.h"

namespace polygate::sms {
namespace {

constexpr std::string_view blanks = " \t\r\n";
constexpr std::string_view digits = "0123456789";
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

std::optional<Command> parse_command(std::string_view text) {
  std::string pin;
  auto word = take_word(text);
  if (!word.empty() && word.find_first_not_of(digits) == std::string_view::npos)
    pin = std::exchange(word, take_word(text));
  for (const auto& [name, verb] : verbs) {
    if (same_ignoring_case(word, name)) return Command{pin, verb, std::string(text)};
  }
  return std::nullopt;
}

std::pair<std::string, std::string> split_name(std::string_view arguments) {
  const auto end = arguments.starts_with('"') ? arguments.find('"', 1) : std::string_view::npos;
  if (end != std::string_view::npos)
    return {std::string(arguments.substr(1, end - 1)),
            std::string(stripped(arguments.substr(end + 1)))};
  const auto word = take_word(arguments);
  return {std::string(word), std::string(arguments)};
}

std::string without_pin(std::string text, const Contact* contact) {
  if (const auto command = parse_command(text); command && !command->pin.empty())
    text.replace(text.find(command->pin), command->pin.size(), mask);
  if (contact == nullptr || contact->pin.empty()) return text;
  for (auto at = text.find(contact->pin); at != std::string::npos; at = text.find(contact->pin, at))
    text.replace(at, contact->pin.size(), mask);
  return text;
}

}  // namespace polygate::sms
