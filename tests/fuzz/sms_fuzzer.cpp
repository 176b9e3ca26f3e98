#include <fmt/format.h>

#include <span>

#include "codec/pdu.h"
#include "fuzzer.h"
#include "polygate/text.h"

int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace polygate;
  const auto text = fuzzing::text_of(data, size);
  sms::decode_pdu(text);
  const auto incoming =
      sms::decode_pdu(fmt::format("{:02X}", fmt::join(std::span(data, size), "")));
  if (const auto* const fragment = std::get_if<sms::Fragment>(&incoming)) {
    fuzzing::require(is_utf8(fragment->sender), "a sender is UTF-8");
    fuzzing::require(is_utf8(sms::decode_payload(fragment->alphabet, fragment->payload)),
                     "a text is UTF-8");
  }
  if (!is_utf8(text)) return 0;
  for (const auto& pdu : sms::encode_submission(
           {.number = std::string(text.substr(0, 8)), .text = std::string(text)}))
    fuzzing::require(sms::is_hexadecimal(pdu), "nothing but digits goes to a modem");
  return 0;
}
