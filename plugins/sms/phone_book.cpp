#include "phone_book.h"

#include <algorithm>

#include "polygate/text.h"

namespace polygate::sms {
namespace {

bool is_digits(std::string_view text, std::size_t least, std::size_t most) {
  return text.size() >= least && text.size() <= most &&
         text.find_first_not_of("0123456789") == std::string_view::npos;
}

std::string_view without(std::string_view prefix, std::string_view text) {
  return text.substr(text.starts_with(prefix) ? prefix.size() : 0);
}

std::string_view bare(std::string_view number) {
  return without(number.starts_with('+') ? "+" : "00", number);
}

}  // namespace

Result<std::string> parse_number(std::string_view text) {
  std::string number(text);
  std::erase_if(number, [](char c) { return std::string_view(" -.()").find(c) < 5; });
  if (is_digits(without("+", number), 3, 20)) return number;
  return invalid(in_quotes(text) + " is not a phone number, such as +15550100");
}

bool could_be_pin(std::string_view text) { return is_digits(text, 4, 12); }

const Contact* PhoneBook::named(std::string_view name) const {
  const auto found = std::ranges::find(contacts, name, &Contact::name);
  return found == contacts.end() ? nullptr : &*found;
}

const Contact* PhoneBook::with_number(std::string_view number) const {
  for (const auto& contact : contacts) {
    if (same_number(contact.number, number)) return &contact;
  }
  return nullptr;
}

bool PhoneBook::same_number(std::string_view left, std::string_view right) const {
  const auto is_national_form = [this](std::string_view national, std::string_view whole) {
    return !national.starts_with('+') && bare(whole).starts_with(country_code) &&
           without("0", national) == without("0", without(country_code, bare(whole)));
  };
  return bare(left) == bare(right) || (!country_code.empty() && (is_national_form(left, right) ||
                                                                 is_national_form(right, left)));
}

Result<std::string> PhoneBook::resolve(std::string_view recipient) const {
  if (const auto* contact = named(recipient)) return contact->number;
  if (auto number = parse_number(recipient)) return number;
  return invalid("it is not a phone number, and " + no_such_contact(recipient).message);
}

Error PhoneBook::no_such_contact(std::string_view name) const {
  std::vector<std::string_view> names;
  names.reserve(contacts.size());
  for (const auto& contact : contacts) names.push_back(contact.name);
  return {ErrorCode::not_found,
          "the phone book has no " + in_quotes(name) + suggestion(name, names)};
}

}  // namespace polygate::sms
