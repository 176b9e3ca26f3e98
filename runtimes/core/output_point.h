#pragma once

#include <memory>

#include "packing.h"
#include "polygate/program.h"

namespace polygate::core {

/// Says that the writes to an output have begun to fail, or work again.
void report_output(ProgramContext& context, TagId id, const Status& status);

/// One output in a program's output image, for dialects that set outputs and never learn the
/// result. The program sets it any number of times in a scan, and flush() sends the last value.
///
/// - A value that the tag has already is not sent, so a steady scan causes no traffic.
/// - One write is under way at a time. Values set meanwhile collapse into the latest.
/// - A write that fails is reported once and tried again each second, until it succeeds, the
///   program sets another value, or the program stops.
class OutputPoint {
 public:
  /// `point` is a position in CompiledProgram::points.
  OutputPoint(ProgramContext& context, std::size_t point);
  OutputPoint(OutputPoint&&) noexcept = default;
  ~OutputPoint();

  /// For a bool tag, all but zero is true. For an int tag, the number is rounded.
  void set(double value);
  /// Call it at the end of every scan.
  void flush();
  /// Forgets a value that has not gone out or is being retried. Later ones are sent as usual.
  void cancel();
  /// Ends the retries. A flushed value that waits behind another write still goes out.
  void halt();
  /// Passes a value that is not yet delivered to the next version's output on the same tag.
  void carry(const Transfer& transfer);

  /// The value that was set last, while it is on its way and no write has failed.
  std::optional<double> pending() const;
  /// The tag has taken the value that was set last.
  bool delivered() const;

 private:
  class Writer;
  std::shared_ptr<Writer> writer_;
  std::optional<double> image_;
};

}  // namespace polygate::core
