#include "polygate/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <numeric>

namespace polygate {
namespace {

// Longer words are no slips of the hand, and comparing them would be slow.
constexpr std::size_t longest_compared = 64;

// Insertions, deletions, substitutions and exchanges of neighbours, ignoring letter case.
std::size_t edit_distance(std::string_view left_word, std::string_view right_word) {
  const auto left = lower_case(left_word.substr(0, longest_compared));
  const auto right = lower_case(right_word.substr(0, longest_compared));
  std::vector<std::size_t> two_back(right.size() + 1);
  std::vector<std::size_t> previous(right.size() + 1);
  std::vector<std::size_t> row(right.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= left.size(); ++i) {
    two_back.swap(previous);
    previous.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= right.size(); ++j) {
      const std::size_t change = left[i - 1] == right[j - 1] ? 0 : 1;
      row[j] = std::min({previous[j] + 1, row[j - 1] + 1, previous[j - 1] + change});
      if (i > 1 && j > 1 && left[i - 1] == right[j - 2] && left[i - 2] == right[j - 1]) {
        row[j] = std::min(row[j], two_back[j - 2] + 1);
      }
    }
  }
  return row.back();
}

// C0, DEL and C1: the characters that a terminal may act on.
bool is_control(std::string_view character) {
  const auto first = static_cast<unsigned char>(character[0]);
  return first < 0x20 || first == 0x7F ||
         (first == 0xC2 && static_cast<unsigned char>(character.back()) < 0xA0);
}

// How many of the first bytes are sure to be ASCII. It looks at eight at a time, and no fewer.
std::size_t plain_start(std::string_view text) {
  std::size_t size = 0;
  for (std::uint64_t bytes = 0; size + sizeof bytes <= text.size(); size += sizeof bytes) {
    std::memcpy(&bytes, text.data() + size, sizeof bytes);
    if ((bytes & 0x8080'8080'8080'8080U) != 0) break;
  }
  return size;
}

void append_escape(std::string& text, char byte) {
  constexpr std::string_view named = "\n\r\t";
  constexpr std::string_view letters = "nrt";
  const auto position = named.find(byte);
  text += position != std::string_view::npos
              ? fmt::format("\\{}", letters[position])
              : fmt::format("\\x{:02X}", static_cast<unsigned char>(byte));
}

}  // namespace

std::size_t count_characters(std::string_view text) {
  return text.size() -
         std::count_if(text.begin() + plain_start(text), text.end(), continues_character);
}

std::string_view first_characters(std::string_view text, std::size_t count) {
  if (text.size() <= count) return text;
  if (plain_start(text.substr(0, count + sizeof(std::uint64_t))) > count)
    return text.substr(0, count);
  std::size_t end = 0;
  for (; count > 0 && end < text.size(); --count) {
    do {
      ++end;
    } while (end < text.size() && continues_character(text[end]));
  }
  return text.substr(0, end);
}

std::string upper_case(std::string_view text) {
  std::string upper(text);
  std::transform(upper.begin(), upper.end(), upper.begin(), [](char c) {
    return c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  });
  return upper;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\f";
  text = text.substr(0, text.find_last_not_of(blanks) + 1);
  return text.substr(std::min(text.find_first_not_of(blanks), text.size()));
}

bool same_ignoring_case(std::string_view left, std::string_view right) {
  const auto folded = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; };
  return std::equal(left.begin(), left.end(), right.begin(), right.end(),
                    [&](char one, char other) { return folded(one) == folded(other); });
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::string printable(std::string_view text) {
  if (std::all_of(text.begin(), text.end(), [](char c) { return c >= ' ' && c <= '~'; }))
    return std::string(text);
  std::string safe;
  while (!text.empty()) {
    const auto character = first_characters(text, 1);
    text.remove_prefix(character.size());
    if (is_utf8(character) && !is_control(character)) {
      safe += character;
    } else {
      for (const char byte : character) append_escape(safe, byte);
    }
  }
  return safe;
}

std::string in_quotes(std::string_view text) {
  const auto shown = first_characters(text, 80);
  return fmt::format("'{}{}'", printable(shown), shown.size() < text.size() ? "..." : "");
}

std::string format_size(std::size_t bytes) {
  constexpr std::size_t kibibyte = 1024;
  constexpr std::size_t mebibyte = kibibyte * kibibyte;
  if (bytes == 0 || bytes % kibibyte != 0) return fmt::format("{} bytes", bytes);
  return bytes % mebibyte == 0 ? fmt::format("{} MiB", bytes / mebibyte)
                               : fmt::format("{} KiB", bytes / kibibyte);
}

// Going back only to the latest `*` is enough, and keeps the time polynomial.
bool matches(std::string_view pattern, std::string_view name) {
  std::string_view after_star;
  std::string_view name_at_star;
  bool starred = false;
  while (!name.empty()) {
    if (pattern.starts_with('*')) {
      pattern.remove_prefix(1);
      after_star = pattern;
      name_at_star = name;
      starred = true;
    } else if (pattern.starts_with('?') || pattern.starts_with(name.front())) {
      name.remove_prefix(pattern.front() == '?' ? first_characters(name, 1).size() : 1);
      pattern.remove_prefix(1);
    } else if (starred) {
      name_at_star.remove_prefix(first_characters(name_at_star, 1).size());
      name = name_at_star;
      pattern = after_star;
    } else {
      return false;
    }
  }
  return pattern.find_first_not_of('*') == std::string_view::npos;
}

std::string_view nearest(std::string_view word, std::span<const std::string_view> candidates) {
  std::string_view best;
  std::size_t least = SIZE_MAX;
  for (const auto candidate : candidates) {
    if (const auto distance = edit_distance(word, candidate); distance < least) {
      least = distance;
      best = candidate;
    }
  }
  return best;
}

std::string suggestion(std::string_view word, std::span<const std::string_view> candidates) {
  const auto best = nearest(word, candidates);
  const auto tolerated = std::max<std::size_t>(1, std::min(word.size(), longest_compared) / 3);
  if (best.empty() || edit_distance(word, best) > tolerated) return {};
  return fmt::format("; did you mean {}?", in_quotes(best));
}

std::string count_of(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string list_of(std::span<const std::string_view> words) {
  std::string list;
  for (std::size_t index = 0; index < words.size(); ++index) {
    if (index > 0) list += index + 1 == words.size() ? " or " : ", ";
    list += words[index];
  }
  return list;
}

}  // namespace polygate
