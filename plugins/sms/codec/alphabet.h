#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// Text in the alphabets of 3GPP TS 23.038. A payload is text in one of them, not yet packed.

namespace polygate::sms {

/// The values are stored.
enum class Alphabet : std::uint8_t {
  /// One septet in each byte.
  gsm,
  /// Big-endian. Phones read it as UTF-16.
  ucs2,
  /// From a modem that decodes messages itself.
  utf8,
};

struct SplitText {
  Alphabet alphabet = Alphabet::gsm;
  /// One for each SMS. If there are several, each leaves room for the header that joins them.
  std::vector<std::string> payloads;
};

/// In the GSM alphabet if that has every character. No split falls inside an escape sequence or a
/// surrogate pair. `text` must be valid UTF-8.
SplitText split_text(std::string_view text);
inline std::size_t count_parts(std::string_view text) { return split_text(text).payloads.size(); }
/// `text`, or as much of it as fits in so many parts with "..." at its end.
std::string shortened(std::string_view text, std::size_t parts);

/// Always valid UTF-8: half a surrogate pair becomes U+FFFD.
std::string decode_payload(Alphabet alphabet, std::string_view payload);

}  // namespace polygate::sms
