#include <fmt/core.h>

#include <algorithm>

#include "pdu.h"

namespace polygate::sms {
namespace {

using namespace std::chrono_literals;

// Bits of the first octet.
constexpr unsigned submit_with_relative_validity = 0x11;
constexpr unsigned report_request = 0x20;
constexpr unsigned has_header = 0x40;

std::string octet(std::size_t value) { return fmt::format("{:02X}", value & 0xFFU); }

std::string address(std::string_view number) {
  std::string digits;
  std::ranges::copy_if(number, back_inserter(digits), [](char c) { return c >= '0' && c <= '9'; });
  const auto head = octet(digits.size()) + (number.starts_with('+') ? "91" : "81");
  if (digits.size() % 2 != 0) digits += 'F';
  for (std::size_t at = 0; at < digits.size(); at += 2) std::swap(digits[at], digits[at + 1]);
  return head + digits;
}

// The shortest of the periods that TP-VP can state which is not shorter.
std::size_t validity_code(Duration validity) {
  const auto steps = [](Duration length, Duration step) { return (length + step - 1us) / step; };
  if (validity <= 12h) return std::max<std::int64_t>(steps(validity, 5min), 1) - 1;
  if (validity <= 24h) return 143 + steps(validity - 12h, 30min);
  if (validity <= 30 * 24h) return 166 + steps(validity, 24h);
  return std::min<std::int64_t>(192 + steps(validity, 7 * 24h), 255);
}

// Septets start at a multiple of seven bits from the start of the header.
std::string user_data(std::string bytes, Alphabet alphabet, std::string_view payload) {
  auto length = bytes.size() + payload.size();
  if (alphabet == Alphabet::gsm) {
    length = (8 * bytes.size() + 6) / 7 + payload.size();
    auto bit = 7 * (length - payload.size());
    bytes.resize((7 * length + 7) / 8);
    for (const char septet : payload) {
      for (unsigned place = 0; place < 7; ++place, ++bit)
        bytes[bit / 8] = static_cast<char>(bytes[bit / 8] | (septet >> place & 1) << bit % 8);
    }
  } else {
    bytes += payload;
  }
  auto text = octet(length);
  for (const char byte : bytes) text += octet(static_cast<unsigned char>(byte));
  return text;
}

std::string joining_header(std::uint8_t reference, std::size_t total, std::size_t position) {
  return {
      5, 0, 3, static_cast<char>(reference), static_cast<char>(total), static_cast<char>(position)};
}

}  // namespace

std::vector<std::string> encode_submission(const Submission& submission) {
  const auto split = split_text(submission.text);
  const auto total = split.payloads.size();
  const auto first = submit_with_relative_validity | (total > 1 ? has_header : 0) |
                     (submission.wants_report ? report_request : 0);
  // No centre, a reference that the modem fills in, and the plain protocol.
  const auto head = fmt::format("00{}00{}00{}{}", octet(first), address(submission.number),
                                split.alphabet == Alphabet::gsm ? "00" : "08",
                                octet(validity_code(submission.validity)));
  std::vector<std::string> pdus;
  pdus.reserve(total);
  for (const auto& payload : split.payloads) {
    auto header = total > 1 ? joining_header(submission.reference, total, pdus.size() + 1) : "";
    pdus.push_back(head + user_data(std::move(header), split.alphabet, payload));
  }
  return pdus;
}

}  // namespace polygate::sms
