// For tools/bench-gateway: a dialect whose program notes how late each of its scans is, beside a
// bare thread that sleeps to the same period. Its variables are both 99th percentiles, in
// microseconds.

#include <sys/prctl.h>

#include <algorithm>
#include <ctime>
#include <mutex>

#include "polygate/export.h"

namespace polygate {
namespace {

class Delays {
 public:
  Delays() { delays_.reserve(100'000); }

  void add(Duration delay) {
    const std::lock_guard lock(mutex_);
    delays_.push_back(delay.count());
  }

  std::int64_t percentile() const {
    const std::lock_guard lock(mutex_);
    auto sorted = delays_;
    std::ranges::sort(sorted);
    return sorted.empty() ? 0 : sorted[sorted.size() * 99 / 100];
  }

 private:
  mutable std::mutex mutex_;
  std::vector<std::int64_t> delays_;
};

class Lateness final : public Program {
 public:
  explicit Lateness(ProgramContext& context) : context_(context) {}

  ScanResult scan(std::int64_t /*budget*/) override {
    scans_.add(context_.clock().monotonic() - context_.scan_time());
    // Half a period later, so that neither wakes a processor for the other.
    if (!bare_.joinable())
      bare_ = std::jthread([this, first = context_.scan_time() + context_.period() / 2](
                               const std::stop_token& stop) { sleep_barely(first, stop); });
    return {};
  }

  ProgramState state() const override { return ProgramState::running; }
  Quality read(std::size_t index, Value& value) const override {
    value = (index == 0 ? scans_ : sleeps_).percentile();
    return Quality::good;
  }
  Status write(std::size_t /*index*/, const Value& /*value*/) override {
    return invalid("read-only");
  }

 private:
  void sleep_barely(MonoTime due, const std::stop_token& stop) {
    prctl(PR_SET_TIMERSLACK, 1UL);
    for (; !stop.stop_requested(); due += context_.period()) {
      const auto micros = due.time_since_epoch().count();
      const timespec deadline{static_cast<time_t>(micros / 1'000'000),
                              static_cast<long>(micros % 1'000'000 * 1000)};
      clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &deadline, nullptr);
      sleeps_.add(context_.clock().monotonic() - due);
    }
  }

  ProgramContext& context_;
  Delays scans_;
  Delays sleeps_;
  std::jthread bare_;
};

struct Code final : CompiledProgram {
  std::unique_ptr<Program> instantiate(ProgramContext& context) const override {
    return std::make_unique<Lateness>(context);
  }
  std::string disassemble() const override { return {}; }
};

class LatenessDialect final : public Dialect {
 public:
  Duration default_period() const override { return std::chrono::milliseconds(10); }
  bool could_be_point(std::string_view /*name*/) const override { return false; }
  std::unique_ptr<CompiledProgram> compile(const CompileRequest& /*request*/,
                                           Diagnostics& /*diagnostics*/) const override {
    auto code = std::make_unique<Code>();
    code->variables = {{.name = "scan", .type = ValueType::integer},
                       {.name = "bare", .type = ValueType::integer}};
    return code;
  }
};

}  // namespace
}  // namespace polygate

POLYGATE_PLUGIN(polygate::DialectPlugin<polygate::LatenessDialect>)
