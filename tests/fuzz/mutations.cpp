// Changes of single bytes seldom compile. These change words and lines too.

#include <algorithm>
#include <array>
#include <cctype>
#include <random>
#include <string>

#include "fuzzer.h"

namespace polygate::fuzzing {
namespace {

constexpr auto edges = std::to_array<std::string_view>({"0",
                                                        "1",
                                                        "-1",
                                                        "31",
                                                        "32",
                                                        "64",
                                                        "255",
                                                        "256",
                                                        "32767",
                                                        "-32768",
                                                        "65536",
                                                        "2147483647",
                                                        "-2147483648",
                                                        "4294967296",
                                                        "9223372036854775807",
                                                        "-9223372036854775807",
                                                        "0.0",
                                                        "1.0E38",
                                                        "1.0E-38",
                                                        "1.0E308"});

bool is_of_a_word(char byte) { return std::isalnum(static_cast<unsigned char>(byte)) != 0; }
bool is_a_digit(char byte) { return std::isdigit(static_cast<unsigned char>(byte)) != 0; }
bool is_of_a_line(char byte) { return byte != '\n'; }

/// A run of such bytes, at or after a random place.
std::string_view pick(std::string_view text, bool (*belongs)(char), std::minstd_rand& random) {
  const auto* start =
      std::find_if(text.begin() + random() % (text.size() + 1), text.end(), belongs);
  while (start != text.begin() && belongs(start[-1])) --start;
  return {start, std::find_if_not(start, text.end(), belongs)};
}

std::string splice(std::string_view text, std::string_view donor, std::minstd_rand& random) {
  const auto choice = random() % 4;
  const auto belongs = std::array{is_a_digit, is_of_a_word, is_of_a_line, is_of_a_line}.at(choice);
  const auto old = pick(text, belongs, random);
  std::string added(choice == 0 ? edges.at(random() % edges.size()) : pick(donor, belongs, random));
  if (choice == 3) added.append("\n").append(old);
  return std::string(text).replace(old.data() - text.data(), old.size(), added);
}

std::size_t put(const std::string& text, std::uint8_t* out, std::size_t room) {
  return text.copy(reinterpret_cast<char*>(out), room);
}

}  // namespace
}  // namespace polygate::fuzzing

using namespace polygate::fuzzing;

std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size, std::size_t room,
                                    unsigned seed) {
  std::minstd_rand random(seed);
  if (random() % 3 == 0) return LLVMFuzzerMutate(data, size, room);
  return put(splice(text_of(data, size), text_of(data, size), random), data, room);
}

std::size_t LLVMFuzzerCustomCrossOver(const std::uint8_t* one, std::size_t one_size,
                                      const std::uint8_t* other, std::size_t other_size,
                                      std::uint8_t* out, std::size_t room, unsigned seed) {
  std::minstd_rand random(seed);
  return put(splice(text_of(one, one_size), text_of(other, other_size), random), out, room);
}
