// Positions count characters, from 1.

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "errors.h"
#include "functions.h"
#include "polygate/text.h"

namespace polygate::esl {
namespace {

using X = const Arguments&;

template <Type To>
void converted(X x, Datum& result) {
  convert(x[0], To, x.surroundings.timezone(), result);
}

// What lies before this position.
std::string_view before(std::string_view text, std::int64_t position) {
  return first_characters(text, std::max<std::int64_t>(position, 1) - 1);
}

// memmem takes linear time whatever the texts are, and find does not. But it first builds a table.
std::size_t find_in(std::string_view text, std::string_view part, std::size_t from) {
  constexpr std::size_t short_text = 64;
  if (part.empty()) return std::string_view::npos;
  if (text.size() <= short_text) return text.find(part, from);
  const auto* const found = static_cast<const char*>(
      memmem(text.data() + from, text.size() - from, part.data(), part.size()));
  return found == nullptr ? std::string_view::npos : found - text.data();
}

void real_text(X x, Datum& result) {
  if (x.size() == 1) return converted<Type::text>(x, result);
  if (x[1].whole < 0 || x[1].whole > 20) fail(Cause::range, "%RToStr gives 0 to 20 decimals");
  result.set_text(fmt::format("{:.{}f}", x[0].number(), x[1].whole));
}

void whole_text(X x, Datum& result) {
  converted<Type::integer>(x, result);
  convert(result, Type::text, x.surroundings.timezone(), result);
}

void part(X x, Datum& result) {
  const auto head = first_characters(x[0].text, std::max<std::int64_t>(x[2].whole, 0));
  result.set_text(head.substr(before(head, x[1].whole).size()));
}

void find(X x, Datum& result) {
  const std::string_view text = x[0].text;
  const auto found = find_in(text, x[1].text, x.size() > 2 ? before(text, x[2].whole).size() : 0);
  result.set_integer(found == std::string_view::npos
                         ? 0
                         : static_cast<std::int64_t>(count_characters(text.substr(0, found)) + 1));
}

// It stops once the result is sure to be cut.
void replace(X x, Datum& result) {
  const std::string_view text = x[0].text;
  result.set_text({});
  std::size_t done = 0;
  while (result.text.size() <= 4 * longest_text) {
    const auto found = find_in(text, x[1].text, done);
    result.text += text.substr(done, found - done);
    if (found == std::string_view::npos) return;
    result.text += x[2].text;
    done = found + x[1].text.size();
  }
}

// In the result's own storage, so that a steady scan allocates nothing.
template <char From, char To>
void change_case(X x, Datum& result) {
  result.set_text(x[0].text);
  for (char& byte : result.text)
    byte = byte >= From && byte < From + 26 ? static_cast<char>(byte - From + To) : byte;
}

void character(X x, Datum& result) {
  const auto code = x[0].whole;
  if (code < 0 || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000))
    return result.set_invalid(Type::text);
  result.set_text({});
  append_utf8(result.text, static_cast<char32_t>(code));
}

constexpr auto functions = std::to_array<Function>({
    {"%IToStr", Type::text, "n", whole_text},
    {"%RToStr", Type::text, "n|i", real_text},
    {"%StrToI", Type::integer, "t", converted<Type::integer>},
    {"%StrToR", Type::real, "t", converted<Type::real>},
    {"%LenStr", Type::integer, "t",
     [](X x, Datum& result) {
       result.set_integer(static_cast<std::int64_t>(count_characters(x[0].text)));
     }},
    {"%SubStr", Type::text, "tii", part},
    {"%FindStr", Type::integer, "tt|i", find},
    {"%ReplaceStr", Type::text, "ttt", replace},
    {"%Trim", Type::text, "t", [](X x, Datum& result) { result.set_text(trimmed(x[0].text)); }},
    {"%ToUpper", Type::text, "t", change_case<'a', 'A'>},
    {"%ToLower", Type::text, "t", change_case<'A', 'a'>},
    {"%Chr", Type::text, "i", character},
});

}  // namespace

std::span<const Function> text_functions() { return functions; }

}  // namespace polygate::esl
