// The PDUs here are put together field by field from 3GPP TS 23.040 and 23.038.
// tests/system/test_sms_gammu.py compares with another implementation.

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "codec/pdu.h"
#include "polygate/text.h"

namespace polygate::sms {
namespace {

using namespace std::chrono_literals;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::SizeIs;

std::string times(std::size_t count, std::string_view text) {
  std::string all;
  while (count-- > 0) all += text;
  return all;
}

/// The spaces are for the reader.
std::string fields(std::string text) {
  std::erase(text, ' ');
  return text;
}

/// From +15550100, on 2026-01-05 at 08:30:15 in `zone`.
std::string delivery(const std::string& first, const std::string& coding, const std::string& data,
                     const std::string& zone = "00") {
  return "00" + first + "089151551000" + "00" + coding + "621050800351" + zone + data;
}

std::string text_of(const std::string& pdu) {
  const auto fragment = std::get<Fragment>(decode_pdu(pdu));
  return decode_payload(fragment.alphabet, fragment.payload);
}

std::string reason_for(const std::string& pdu) { return std::get<Junk>(decode_pdu(pdu)).reason; }

TEST(Split, HoldsWhatTheStandardAllows) {
  EXPECT_EQ(count_parts(times(160, "a")), 1);
  EXPECT_EQ(count_parts(times(161, "a")), 2);
  EXPECT_EQ(count_parts(times(306, "é")), 2);
  EXPECT_EQ(count_parts(times(307, "é")), 3);
  EXPECT_EQ(count_parts(times(80, "€")), 1);
  EXPECT_EQ(count_parts(times(81, "€")), 2);
  EXPECT_EQ(count_parts(times(70, "ж")), 1);
  EXPECT_EQ(count_parts(times(71, "ж")), 2);
  EXPECT_EQ(count_parts(times(134, "ж")), 2);
  EXPECT_EQ(count_parts(times(135, "ж")), 3);
}

TEST(Split, CutsNoEscapeSequenceAndNoSurrogatePair) {
  EXPECT_THAT(split_text(times(152, "a") + "€" + times(10, "b")).payloads,
              ElementsAre(SizeIs(152), SizeIs(12)));
  EXPECT_THAT(split_text(times(66, "a") + "😀" + times(10, "b")).payloads,
              ElementsAre(SizeIs(132), SizeIs(24)));
}

TEST(Split, AnEscapeCharacterInTheTextIsNoEscape) {
  EXPECT_EQ(split_text("\033e").alphabet, Alphabet::ucs2);
  EXPECT_THAT(split_text(" ").payloads, ElementsAre("\x20"));
}

RC_GTEST_PROP(Split, EachPartReadsByItself, ()) {
  const std::vector<std::string> pieces = {"a", "@", "€", "[", "Δ", "\n", "ж", "😀"};
  const auto kinds = *rc::gen::inRange<std::size_t>(1, pieces.size() + 1);
  std::string text;
  for (auto count = *rc::gen::resize(100, rc::gen::inRange(0, 400)); count > 0; --count)
    text += pieces[*rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, kinds))];
  const auto split = split_text(text);
  std::string joined;
  for (const auto& payload : split.payloads) joined += decode_payload(split.alphabet, payload);
  RC_ASSERT(joined == text);
}

TEST(Shortened, FillsThePartsThatItHas) {
  EXPECT_EQ(shortened(times(160, "a"), 1), times(160, "a"));
  EXPECT_EQ(shortened(times(161, "a"), 1), times(157, "a") + "...");
  EXPECT_EQ(shortened(times(1000, "ж"), 2), times(131, "ж") + "...");
}

TEST(Encode, PacksSeptets) {
  // No centre; submit with validity; reference; number; protocol; coding; a day; "AB" packed.
  EXPECT_THAT(encode_submission({.number = "+15550100", .text = "AB", .validity = 24h}),
              ElementsAre(fields("00 11 00 089151551000 00 00 A7 02 4121")));
}

TEST(Encode, PadsAnOddNumberAndAsksForAReport) {
  EXPECT_THAT(
      encode_submission({.number = "5550100", .text = "ж", .validity = 1h, .wants_report = true}),
      ElementsAre(fields("00 31 00 0781550501F0 00 08 0B 02 0436")));
}

TEST(Encode, StartsSeptetsAtABoundaryAfterTheHeader) {
  const auto pdus = encode_submission(
      {.number = "+15550100", .text = times(153, "@") + times(7, "@") + "A", .reference = 0xC7});
  ASSERT_THAT(pdus, SizeIs(2));
  EXPECT_EQ(pdus[1], fields("00 51 00 089151551000 00 00 00 0F 050003C70202 000000000000 0401"));
}

TEST(Encode, RoundsTheValidityUp) {
  const auto code = [](Duration validity) {
    return encode_submission({.number = "+15550100", .text = "A", .validity = validity})[0].substr(
        22, 2);
  };
  EXPECT_EQ(code(5min), "00");
  EXPECT_EQ(code(5min + 1s), "01");
  EXPECT_EQ(code(12h), "8F");
  EXPECT_EQ(code(12h + 1s), "90");
  EXPECT_EQ(code(25h), "A8");
  EXPECT_EQ(code(30 * 24h), "C4");
}

TEST(Decode, ReadsSenderAndTime) {
  const auto sent = [](const std::string& zone) {
    const auto fragment = std::get<Fragment>(decode_pdu(delivery("04", "00", "024121", zone)));
    EXPECT_EQ(fragment.sender, "+15550100");
    return format_time(fragment.sent.value_or(WallTime()));
  };
  EXPECT_EQ(sent("00"), "2026-01-05T08:30:15.000Z");
  EXPECT_EQ(sent("22"), "2026-01-05T03:00:15.000Z");
  EXPECT_EQ(sent("8A"), "2026-01-05T15:30:15.000Z");
}

TEST(Decode, ReadsASenderInLetters) {
  const auto pdu = fields("00 04 04D04121 0000 62105080035100 0141");
  EXPECT_EQ(std::get<Fragment>(decode_pdu(pdu)).sender, "AB");
}

TEST(Decode, KnowsEveryCodingGroup) {
  for (const auto* coding : {"00", "10", "0C", "40", "80", "C0", "D8", "F0", "F1"})
    EXPECT_EQ(text_of(delivery("04", coding, "024121")), "AB") << coding;
  for (const auto* coding : {"08", "18", "48", "E0"})
    EXPECT_EQ(text_of(delivery("04", coding, "020436")), "ж") << coding;
  for (const auto* coding : {"04", "16", "20", "F4", "F6"})
    EXPECT_EQ(reason_for(delivery("04", coding, "024121")), "it is binary") << coding;
}

TEST(Decode, ReadsAWideReferenceAmongOtherElements) {
  const auto pdu = delivery("44", "08", fields("0D 0A 01020001 080412340302 0436"));
  const auto fragment = std::get<Fragment>(decode_pdu(pdu));
  EXPECT_EQ(std::tuple(fragment.reference, fragment.total, fragment.position),
            std::tuple(0x1234U, 3U, 2U));
  EXPECT_EQ(text_of(pdu), "ж");
}

TEST(Decode, IgnoresAnImpossiblePosition) {
  for (const std::string numbers : {"0200", "0203", "0000"}) {
    const auto pdu = delivery("44", "08", fields("08 05000301") + numbers + "0436");
    EXPECT_EQ(std::get<Fragment>(decode_pdu(pdu)).total, 1) << numbers;
  }
}

TEST(Decode, MendsBrokenCharacters) {
  EXPECT_EQ(text_of(delivery("04", "08", fields("05 D83D 0041 00"))), "\uFFFDA\uFFFD");
  EXPECT_EQ(decode_payload(Alphabet::gsm, "\033A\033"), "A ");
}

TEST(Decode, ReadsAStatusReport) {
  const auto report = [](const std::string& status) {
    return std::get<DeliveryReport>(
        decode_pdu(fields("00 06 2A 089151551000") + times(2, "62105080035100") + status));
  };
  EXPECT_EQ(report("00").reference, 42);
  EXPECT_EQ(report("00").recipient, "+15550100");
  EXPECT_TRUE(report("00").is_delivered());
  EXPECT_TRUE(report("21").is_pending());
  EXPECT_FALSE(report("41").is_delivered() || report("41").is_pending());
  EXPECT_FALSE(report("62").is_delivered() || report("62").is_pending());
}

TEST(Decode, SaysWhatIsWrong) {
  EXPECT_THAT(reason_for("00Z4"), HasSubstr("hexadecimal"));
  EXPECT_THAT(reason_for(delivery("44", "08", fields("04 09000301"))), HasSubstr("header"));
  EXPECT_THAT(reason_for(delivery("44", "08", fields("04 03000901"))), HasSubstr("header"));
  EXPECT_THAT(reason_for(delivery("44", "08", fields("07 0605040B840000"))), HasSubstr("port"));
  EXPECT_THAT(reason_for(delivery("04", "08", "8E" + times(142, "00"))), HasSubstr("too long"));
  const auto whole = delivery("04", "00", "024121");
  for (std::size_t size = 0; size < whole.size(); size += 2)
    EXPECT_THAT(reason_for(whole.substr(0, size)), HasSubstr("cut short")) << size;
}

RC_GTEST_PROP(Decode, AnyDamageGivesValidTextOrJunk, ()) {
  for (int round = 0; round < 50; ++round) {
    auto pdu = delivery("44", *rc::gen::element<std::string>("00", "08"),
                        fields("0F 050003C70202 D83DDE00411B411B41"));
    for (int count = 0; count < 3; ++count) {
      pdu[*rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, pdu.size()))] =
          *rc::gen::elementOf(std::string("0123456789ABCDEF"));
    }
    const auto decoded = decode_pdu(pdu);
    const auto* const fragment = std::get_if<Fragment>(&decoded);
    if (fragment == nullptr) continue;
    RC_ASSERT(is_utf8(fragment->sender + decode_payload(fragment->alphabet, fragment->payload)));
    RC_ASSERT(fragment->position >= 1U && fragment->position <= fragment->total);
  }
}

}  // namespace
}  // namespace polygate::sms
