#include "polygate/text.h"

#include <fnmatch.h>
#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include <numeric>

#include "polygate/diagnostics.h"
#include "temporary_folder.h"

namespace polygate {
namespace {

using namespace std::string_literals;
using ::testing::HasSubstr;

std::string decoded(const std::string& bytes, std::size_t limit = 100) {
  const auto text = decode_text(bytes, limit);
  return text ? *text : "error: " + text.error().message;
}

TEST(Decoding, EveryFormOfAFileGivesTheSameText) {
  for (const auto& bytes : {"a\xC2\xB0\xE2\x82\xAC\nb"s,
                            "\xEF\xBB\xBF"
                            "a\xC2\xB0\xE2\x82\xAC\r\nb"s,
                            "a\xB0\x80\rb"s, "a\xB0\x80\r\nb\x1A"s, "a\xB0\x80\r\nb\x1A\x1A\r\n"s,
                            "\xFF\xFE"
                            "a\0\xB0\0\xAC\x20\r\0\n\0b\0"s,
                            "\xFE\xFF\0a\0\xB0\x20\xAC\0\n\0b"s, "a\0\xB0\0\xAC\x20\n\0b\0"s,
                            "\0a\0\xB0\x20\xAC\0\n\0b"s,
                            "\xFF\xFE"
                            "a\0\xB0\0\xAC\x20\n\0b\0\x1A"s}) {
    EXPECT_EQ(decoded(bytes), "a°€\nb") << printable(bytes);
  }
}

TEST(Decoding, SurrogatesMustComeInPairs) {
  EXPECT_EQ(decoded("\xFF\xFE\x3D\xD8\xA7\xDC"s), "\U0001F4A7");
  for (const auto& bytes : {"\xFF\xFE\x3D\xD8"s, "\xFF\xFE\xA7\xDC\xA7\xDC"s,
                            "\xFF\xFE\x3D\xD8"
                            "a\0"s,
                            "\xFF\xFEx"s}) {
    EXPECT_THAT(decoded(bytes), HasSubstr("not valid UTF-16"));
  }
}

TEST(Decoding, BinaryFilesAreRefused) {
  EXPECT_THAT(decoded("\x7F"
                      "ELF\0\0"s),
              HasSubstr("zero byte"));
  EXPECT_THAT(decoded("\xEF\xBB\xBF\xB0"), HasSubstr("marked as UTF-8"));
}

TEST(Decoding, TheLimitCountsDecodedBytes) {
  EXPECT_EQ(decoded("\xFF\xFE\r\0\n\0\r\0\n\0"s, 2), "\n\n");
  EXPECT_THAT(decoded("abc", 2), HasSubstr("limit of 2 bytes"));
}

TEST(Decoding, OnlyRegularFilesAreRead) {
  const testing::TemporaryFolder folder;
  EXPECT_EQ(read_text_file(folder.write("a", "x\r\n"), 2).value(), "x\n");
  EXPECT_THAT(read_text_file(folder.write("b", std::string(99, 'x')), 2).error().message,
              HasSubstr("limit of 2 bytes"));
  EXPECT_THAT(read_text_file("/dev/zero", 2).error().message, HasSubstr("not a regular file"));
  EXPECT_THAT(read_text_file(folder.path() / "c", 2).error().message, HasSubstr("No such file"));
}

// The ill-formed sequences are those of the Unicode standard, table 3-7.
TEST(Utf8, IllFormedSequencesAreFound) {
  EXPECT_TRUE(is_utf8("\x7F\xC2\x80\xE0\xA0\x80\xED\x9F\xBF\xF4\x8F\xBF\xBF"));
  for (const auto* bytes :
       {"\x80", "\xC0\xAF", "\xC2", "\xC2\x41", "\xE0\x9F\xBF", "\xED\xA0\x80", "\xED\x41\x80",
        "\xF0\x8F\xBF\xBF", "\xF4\x90\x80\x80", "\xF8\x88\x80\x80\x80", "\xFF"}) {
    EXPECT_FALSE(is_utf8(bytes)) << printable(bytes);
  }
}

RC_GTEST_PROP(Utf8, AnyBytesDecodeToValidTextOrAnError, (const std::string& bytes)) {
  const auto text = decode_text(bytes, 1 << 20);
  RC_ASSERT(!text || is_utf8(*text));
  RC_ASSERT(is_utf8(printable(bytes)));
}

TEST(Printable, NothingReachesATerminalAsAControl) {
  EXPECT_EQ(printable("a\x1B[2J\n\u009B\xFF°"), R"(a\x1B[2J\n\xC2\x9B\xFF°)");
}

RC_GTEST_PROP(Utf8, CountsAndCutsByCharacters, ()) {
  using Words = std::vector<std::string>;
  const auto characters = *rc::gen::container<Words>(
      rc::gen::weightedElement<std::string>({{30, "a"}, {1, "\u00E9"}, {1, "\U0001F6B0"}}));
  const auto text = std::accumulate(characters.begin(), characters.end(), std::string());
  RC_ASSERT(count_characters(text) == characters.size());
  std::string start;
  for (std::size_t count = 0; count < characters.size(); start += characters[count++])
    RC_ASSERT(first_characters(text, count) == start);
}

RC_GTEST_PROP(Patterns, AgreeWithTheCLibrary, ()) {
  const auto pattern =
      *rc::gen::resize(8, rc::gen::container<std::string>(rc::gen::elementOf("ab/*?"s)));
  const auto name =
      *rc::gen::resize(8, rc::gen::container<std::string>(rc::gen::elementOf("ab/"s)));
  RC_ASSERT(matches(pattern, name) == (fnmatch(pattern.c_str(), name.c_str(), 0) == 0));
}

TEST(Patterns, AQuestionMarkIsOneCharacterOfAnyLength) { EXPECT_TRUE(matches("t?F", "t°F")); }

TEST(Suggestions, OnlyForSlipsOfTheHand) {
  const std::vector<std::string_view> words = {"period", "autostart"};
  EXPECT_EQ(suggestion("peroid", words), "; did you mean 'period'?");
  EXPECT_EQ(suggestion("AUTOSTART", words), "; did you mean 'autostart'?");
  EXPECT_EQ(suggestion("colour", words), "");
}

TEST(Diagnostics, TheCaretStandsUnderItsCharacter) {
  EXPECT_EQ(format_diagnostic({true, locate("a.grd", 2, 4, "\t°=x;"), "wrong"}),
            "a.grd:2:4: error: wrong\n °=x;\n   ^\n");
}

TEST(Diagnostics, ALongLineIsCutDownToThePlace) {
  const auto place = locate("a", 1, 5001, std::string(5000, '.') + "X" + std::string(5000, '.'));
  EXPECT_LT(place.excerpt.size(), 200);
  EXPECT_EQ(place.excerpt.at(place.excerpt_column - 1), 'X');
}

}  // namespace
}  // namespace polygate
