#include <algorithm>
#include <array>
#include <charconv>

#include "pdu.h"

namespace polygate::sms {
namespace {

constexpr unsigned has_header = 0x40;
constexpr unsigned silent_protocol = 0x40;
constexpr std::size_t longest_user_data = 140;

/// Beyond the end it gives nothing, and remembers that.
class Reader {
 public:
  explicit Reader(std::string_view bytes) : bytes_(bytes) {}

  std::string_view take(std::size_t count) {
    overran_ |= count > bytes_.size();
    const auto taken = bytes_.substr(0, count);
    bytes_.remove_prefix(taken.size());
    return taken;
  }
  unsigned octet() {
    const auto taken = take(1);
    return taken.empty() ? 0 : static_cast<unsigned char>(taken.front());
  }
  bool at_end() const { return bytes_.empty(); }
  bool overran() const { return overran_; }

 private:
  std::string_view bytes_;
  bool overran_ = false;
};

std::string unpack_septets(std::string_view bytes) {
  std::string septets(8 * bytes.size() / 7, '\0');
  for (std::size_t bit = 0; bit < 7 * septets.size(); ++bit) {
    const auto value = static_cast<unsigned char>(bytes[bit / 8]) >> bit % 8 & 1;
    septets[bit / 7] = static_cast<char>(septets[bit / 7] | value << bit % 7);
  }
  return septets;
}

std::string read_address(Reader& reader) {
  constexpr unsigned international = 1;
  constexpr unsigned alphanumeric = 5;
  const std::size_t nibbles = reader.octet();
  const auto type = reader.octet() >> 4U & 7U;
  const auto bytes = reader.take((nibbles + 1) / 2);
  if (type == alphanumeric)
    return decode_payload(Alphabet::gsm, unpack_septets(bytes).substr(0, 4 * nibbles / 7));
  std::string number = type == international ? "+" : "";
  for (std::size_t at = 0; at < std::min(nibbles, 2 * bytes.size()); ++at) {
    const auto digit = static_cast<unsigned char>(bytes[at / 2]) >> 4 * (at % 2) & 0xF;
    if (digit != 0xF) number += "0123456789*#abc"[digit];
  }
  return number;
}

std::optional<WallTime> read_time(Reader& reader) {
  using namespace std::chrono;
  const auto decimal = [](unsigned octet) { return (octet & 0xFU) * 10 + (octet >> 4U); };
  std::array<unsigned, 6> fields{};
  for (auto& field : fields) field = decimal(reader.octet());
  const auto zone = reader.octet();
  const minutes offset = minutes(15 * decimal(zone & ~8U)) * ((zone & 8U) != 0 ? -1 : 1);
  const auto date = year(2000 + static_cast<int>(fields[0])) / month(fields[1]) / day(fields[2]);
  if (!date.ok() || fields[3] > 23 || fields[4] > 59 || fields[5] > 59) return std::nullopt;
  return sys_days(date) + hours(fields[3]) + minutes(fields[4]) + seconds(fields[5]) - offset;
}

/// Nothing for binary or compressed data. TS 23.038 has reserved codes read as the GSM alphabet.
std::optional<Alphabet> alphabet_of(unsigned coding) {
  if (coding >= 0xF0) return (coding & 4U) != 0 ? std::nullopt : std::optional(Alphabet::gsm);
  if (coding >= 0xE0) return Alphabet::ucs2;
  if (coding >= 0x80) return Alphabet::gsm;
  if ((coding & 0x20U) != 0 || (coding & 0x0CU) == 4) return std::nullopt;
  return (coding & 0x0CU) == 8 ? Alphabet::ucs2 : Alphabet::gsm;
}

// TS 23.040 has an element with impossible numbers ignored.
void read_joining(Reader element, bool has_wide_reference, Fragment& fragment) {
  auto reference = element.octet();
  if (has_wide_reference) reference = reference << 8U | element.octet();
  const auto total = element.octet();
  const auto position = element.octet();
  if (position == 0 || position > total) return;
  fragment.reference = reference;
  fragment.total = total;
  fragment.position = position;
}

/// Returns why the message is of no use, or nothing.
std::string_view read_header(Reader header, Fragment& fragment) {
  while (!header.at_end()) {
    const auto kind = header.octet();
    const Reader element(header.take(header.octet()));
    if (kind == 0 || kind == 8) read_joining(element, kind == 8, fragment);
    if (kind == 4 || kind == 5) return "it is meant for an application's port";
  }
  return header.overran() ? "its header is malformed" : "";
}

Incoming read_user_data(Reader& reader, bool with_header, Fragment fragment) {
  const bool is_packed = fragment.alphabet == Alphabet::gsm;
  const std::size_t length = reader.octet();
  const auto data = reader.take(is_packed ? (7 * length + 7) / 8 : length);
  if (reader.overran()) return Junk{fragment.sender, "its PDU is cut short"};
  if (data.size() > longest_user_data) return Junk{fragment.sender, "its text is too long"};

  std::size_t start = 0;
  if (with_header) {
    Reader contents(data);
    const auto header = contents.take(contents.octet());
    start = is_packed ? (8 * (header.size() + 1) + 6) / 7 : header.size() + 1;
    if (contents.overran() || start > length)
      return Junk{fragment.sender, "its header is malformed"};
    if (const auto flaw = read_header(Reader(header), fragment); !flaw.empty())
      return Junk{fragment.sender, std::string(flaw)};
  }
  fragment.payload =
      (is_packed ? unpack_septets(data) : std::string(data)).substr(start, length - start);
  return fragment;
}

Incoming read_delivery(Reader& reader, unsigned first) {
  const auto sender = read_address(reader);
  const auto protocol = reader.octet();
  const auto alphabet = alphabet_of(reader.octet());
  const auto sent = read_time(reader);
  if (reader.overran()) return Junk{"", "its PDU is cut short"};
  if (!alphabet) return Junk{sender, "it is binary"};
  if (protocol == silent_protocol) return Junk{sender, "it is a silent message"};
  return read_user_data(reader, (first & has_header) != 0,
                        {.sender = sender, .alphabet = *alphabet, .sent = sent});
}

Incoming read_report(Reader& reader) {
  constexpr std::size_t two_times = 14;
  DeliveryReport report;
  report.reference = reader.octet();
  report.recipient = read_address(reader);
  reader.take(two_times);
  report.status = reader.octet();
  if (reader.overran()) return Junk{"", "its PDU is cut short"};
  return report;
}

}  // namespace

bool is_hexadecimal(std::string_view text) {
  return text.find_first_not_of("0123456789ABCDEFabcdef") == std::string_view::npos;
}

Incoming decode_pdu(std::string_view hexadecimal) {
  if (!is_hexadecimal(hexadecimal) || hexadecimal.size() % 2 != 0)
    return Junk{"", "its PDU is not hexadecimal"};
  std::string bytes;
  for (std::size_t at = 0; at < hexadecimal.size(); at += 2) {
    unsigned value = 0;
    std::from_chars(hexadecimal.data() + at, hexadecimal.data() + at + 2, value, 16);
    bytes += static_cast<char>(value);
  }
  Reader reader(bytes);
  reader.take(reader.octet());
  const auto first = reader.octet();
  if ((first & 3U) == 2) return read_report(reader);
  if ((first & 3U) == 1) return Junk{"", "it is a draft or a sent message that was on the SIM"};
  // The standard has the reserved type read as a delivery.
  return read_delivery(reader, first);
}

}  // namespace polygate::sms
