#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "endpoints.h"
#include "output_point.h"

namespace polygate::exemys {

/// One point of a running script. A script cannot ask for quality, so a point that is missing, bad
/// or of the wrong type keeps its last value, as a device's channel does, and is reported once.
class Point {
 public:
  /// A status point reads as 0 or empty, with no report, while its default tag does not exist.
  Point(ProgramContext& context, std::size_t index, const PointSpec& spec, bool is_status);

  /// Sees what the script has written, even before the tag has taken it.
  std::int64_t read(Coding coding);
  std::string_view read_text();
  void write(std::int64_t number, Coding coding);
  void write_text(const std::string& text);

  /// Sends what the scan wrote last.
  void flush();
  void halt();
  void carry(const core::Transfer& transfer);

 private:
  class TextOutput;

  void sample();
  bool fits(const Value& value) const;
  std::int64_t from_integer(std::int64_t number, Coding coding);
  void report_change(const Reading& reading, bool usable);
  void report_holding(std::string_view reason);

  ProgramContext& context_;
  Tags& tags_;
  const PointSpec& spec_;
  TagId tag_;
  bool may_be_absent_;
  Value held_;
  bool was_ever_usable_ = false;
  bool failing_ = false;
  std::int64_t held_thousandths_ = 0;
  bool reported_bad_float_ = false;
  std::optional<core::OutputPoint> output_;
  std::shared_ptr<TextOutput> text_output_;
};

}  // namespace polygate::exemys
