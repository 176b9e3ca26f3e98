#include "alphabet.h"

#include <algorithm>

#include "polygate/text.h"

namespace polygate::sms {
namespace {

constexpr char escape = 0x1B;
constexpr char32_t replacement = 0xFFFD;

// The place of the escape holds a space, which is how an escape that leads nowhere is shown.
constexpr std::u32string_view basic_table =
    U"@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ ÆæßÉ"
    U" !\"#¤%&'()*+,-./0123456789:;<=>?"
    U"¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§"
    U"¿abcdefghijklmnopqrstuvwxyzäöñüà";
static_assert(basic_table.size() == 128);
constexpr std::u32string_view extended_characters = U"\f^{}\\[~]|€";
constexpr std::string_view extended_septets = "\x0A\x14\x28\x29\x2F\x3C\x3D\x3E\x40\x65";

/// Bytes of payload in a message of its own, and in a part of a long one.
struct Room {
  std::size_t alone;
  std::size_t joined;
};
constexpr Room gsm_room{160, 153};
constexpr Room ucs2_room{140, 134};

std::u32string characters_of(std::string_view text) {
  std::u32string characters;
  for (const char byte : text) {
    const char32_t bits = static_cast<unsigned char>(byte);
    if (continues_character(byte) && !characters.empty()) {
      characters.back() = characters.back() << 6U | (bits & 0x3FU);
    } else if (bits >= 0xE0) {
      characters.push_back(bits & (bits >= 0xF0 ? 0x07U : 0x0FU));
    } else {
      characters.push_back(bits & (bits >= 0xC0 ? 0x1FU : 0x7FU));
    }
  }
  return characters;
}

/// Empty if the alphabet lacks it.
std::string in_gsm(char32_t character) {
  if (const auto septet = basic_table.rfind(character); septet != std::u32string_view::npos)
    return {static_cast<char>(septet)};
  if (const auto index = extended_characters.find(character); index != std::u32string_view::npos)
    return {escape, extended_septets[index]};
  return {};
}

std::string in_ucs2(char32_t character) {
  if (character <= 0xFFFF)
    return {static_cast<char>(character >> 8U), static_cast<char>(character & 0xFFU)};
  const auto offset = character - 0x10000;
  return in_ucs2(0xD800 + (offset >> 10U)) + in_ucs2(0xDC00 + (offset & 0x3FFU));
}

std::string decode_gsm(std::string_view septets) {
  std::string text;
  for (std::size_t at = 0; at < septets.size(); ++at) {
    const bool is_escaped = septets[at] == escape && at + 1 < septets.size();
    const char septet = septets[is_escaped ? ++at : at];
    const auto index = is_escaped ? extended_septets.find(septet) : std::string_view::npos;
    append_utf8(text, index == std::string_view::npos ? basic_table[septet & 0x7F]
                                                      : extended_characters[index]);
  }
  return text;
}

std::string decode_ucs2(std::string_view bytes) {
  const auto unit_at = [&](std::size_t at) -> char32_t {
    if (at + 1 >= bytes.size()) return replacement;
    return static_cast<unsigned char>(bytes[at]) * 256U + static_cast<unsigned char>(bytes[at + 1]);
  };
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 2) {
    auto character = unit_at(at);
    if ((character & 0xFC00U) == 0xD800 && (unit_at(at + 2) & 0xFC00U) == 0xDC00) {
      at += 2;
      character = 0x10000 + ((character & 0x3FFU) << 10U | (unit_at(at) & 0x3FFU));
    } else if ((character & 0xF800U) == 0xD800) {
      character = replacement;
    }
    append_utf8(text, character);
  }
  return text;
}

}  // namespace

SplitText split_text(std::string_view text) {
  const auto characters = characters_of(text);
  const bool is_gsm = std::ranges::none_of(characters, [](auto c) { return in_gsm(c).empty(); });
  const auto encode = is_gsm ? in_gsm : in_ucs2;
  const auto room = is_gsm ? gsm_room : ucs2_room;

  std::size_t size = 0;
  for (const auto character : characters) size += encode(character).size();
  const auto limit = size <= room.alone ? room.alone : room.joined;

  SplitText split{is_gsm ? Alphabet::gsm : Alphabet::ucs2, {""}};
  for (const auto character : characters) {
    const auto code = encode(character);
    if (split.payloads.back().size() + code.size() > limit) split.payloads.emplace_back();
    split.payloads.back() += code;
  }
  return split;
}

std::string shortened(std::string_view text, std::size_t parts) {
  const auto head = first_characters(text, parts * gsm_room.alone);
  if (head.size() == text.size() && count_parts(text) <= parts) return std::string(text);
  const auto cut = [&](std::size_t count) {
    return std::string(first_characters(head, count)) + "...";
  };
  std::size_t fits = 0;
  for (auto too_long = count_characters(head); too_long - fits > 1;) {
    const auto middle = (fits + too_long) / 2;
    (count_parts(cut(middle)) <= parts ? fits : too_long) = middle;
  }
  return cut(fits);
}

std::string decode_payload(Alphabet alphabet, std::string_view payload) {
  if (alphabet == Alphabet::gsm) return decode_gsm(payload);
  if (alphabet == Alphabet::ucs2) return decode_ucs2(payload);
  return is_utf8(payload) ? std::string(payload) : printable(payload);
}

}  // namespace polygate::sms
