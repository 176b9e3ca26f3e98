#include "points.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "arithmetic.h"
#include "texts.h"

namespace polygate::exemys {
namespace {

constexpr Duration retry_interval = std::chrono::seconds(1);

std::int64_t truncate(double number) {
  using Limits = std::numeric_limits<std::int32_t>;
  return static_cast<std::int64_t>(std::clamp<double>(number, Limits::min(), Limits::max()));
}

// Truncates the decimal that the number stands for: 4.35 * 100 is 434.99999999999994 in binary.
std::int64_t times(double factor, double number) {
  return truncate(number * factor * (1 + 4 * std::numeric_limits<double>::epsilon()));
}

bool counts_thousandths(Coding coding) {
  return coding == Coding::thousandths || coding == Coding::swapped_thousandths;
}

std::int64_t from_real(double number, Coding coding, std::string_view unit) {
  if (coding == Coding::digital) return number != 0 ? 1 : 0;
  if (counts_thousandths(coding)) return times(1000, number);
  return coding == Coding::analog && unit == "mA" ? times(100, number) : truncate(number);
}

}  // namespace

/// For text what core::OutputPoint is for numbers. A write may complete after the program has gone.
class Point::TextOutput : public std::enable_shared_from_this<TextOutput> {
 public:
  TextOutput(ProgramContext& context, TagId tag) : context_(&context), tag_(tag) {
    std::get<std::string>(wanted_).reserve(longest_text_bytes);
  }

  void set(const std::string& text) {
    std::get<std::string>(wanted_) = text;
    is_wanted_ = true;
  }

  void flush() {
    if (!is_wanted_ || under_way_) return;
    const auto now = context_->clock().monotonic();
    if (failing_ && now < retry_at_) return;
    is_wanted_ = false;
    const Reading& reading = context_->tags().read(tag_);
    if (reading.quality == Quality::good && context_->tags().settled(tag_) &&
        reading.value == wanted_)
      return;
    retry_at_ = now + retry_interval;
    under_way_ = shared_from_this();
    context_->tags().write(tag_, wanted_, [this](const Status& status) { complete(status); });
  }

  void carry(const core::Transfer& transfer) {
    transfer("text output " + context_->tags().spec(tag_).name, std::get<std::string>(wanted_),
             is_wanted_);
  }
  void detach() { context_ = nullptr; }

 private:
  void complete(const Status& status) {
    const auto self = std::move(under_way_);
    is_wanted_ |= !status;
    if (context_ == nullptr || std::exchange(failing_, !status) == !status) return;
    core::report_output(*context_, tag_, status);
  }

  ProgramContext* context_;
  TagId tag_;
  Value wanted_ = std::string();
  bool is_wanted_ = false;
  bool failing_ = false;
  MonoTime retry_at_;
  std::shared_ptr<TextOutput> under_way_;
};

Point::Point(ProgramContext& context, std::size_t index, const PointSpec& spec, bool is_status)
    : context_(context),
      tags_(context.tags()),
      spec_(spec),
      tag_(context.point(index)),
      may_be_absent_(is_status && tags_.spec(tag_).name == spec.name),
      held_(zero_of(spec.type)) {
  if (spec.written && spec.type == ValueType::text) {
    text_output_ = std::make_shared<TextOutput>(context, tag_);
  } else if (spec.written) {
    output_.emplace(context, index);
  }
}

std::int64_t Point::read(Coding coding) {
  if (const auto pending = output_ ? output_->pending() : std::nullopt) {
    if (tags_.spec(tag_).type == ValueType::real) return from_real(*pending, coding, "");
    return from_integer(static_cast<std::int64_t>(*pending), coding);
  }
  sample();
  if (const auto* integer = std::get_if<std::int64_t>(&held_))
    return from_integer(*integer, coding);
  if (const auto* real = std::get_if<double>(&held_))
    return from_real(*real, coding, tags_.spec(tag_).unit);
  return from_real(std::get<bool>(held_) ? 1 : 0, coding, "");
}

std::int64_t Point::from_integer(std::int64_t number, Coding coding) {
  if (coding == Coding::digital) return number != 0 ? 1 : 0;
  if (!counts_thousandths(coding)) return core::wrap_i32(number);

  // A channel that a float feeds holds the float's 32 bits.
  const auto bits = static_cast<std::uint32_t>(number);
  const auto real =
      std::bit_cast<float>(coding == Coding::swapped_thousandths ? std::rotl(bits, 16) : bits);
  if (std::isfinite(real)) {
    held_thousandths_ = times(1000, widen(real));
    reported_bad_float_ = false;
  } else if (!std::exchange(reported_bad_float_, true)) {
    report_holding("holds the bits of no finite float");
  }
  return held_thousandths_;
}

std::string_view Point::read_text() {
  sample();
  return std::get<std::string>(held_);
}

// A program that starts during an outage has no last value of its own, so it takes the tag's.
void Point::sample() {
  const Reading& reading = tags_.read(tag_);
  const bool fitting = fits(reading.value);
  const bool usable = fitting && reading.usable();
  if (usable || (fitting && !was_ever_usable_)) held_ = reading.value;
  was_ever_usable_ |= usable;
  if (usable == failing_) report_change(reading, usable);
}

bool Point::fits(const Value& value) const {
  const auto type = type_of(value);
  if (spec_.type == ValueType::text) return type == ValueType::text;
  if (type == ValueType::real) return std::isfinite(std::get<double>(value));
  return type == ValueType::integer || type == ValueType::boolean;
}

void Point::report_change(const Reading& reading, bool usable) {
  const bool exists = tags_.exists(tag_);
  if (!exists && may_be_absent_ && !was_ever_usable_) return;
  failing_ = !usable;
  if (usable) {
    context_.report(info_report(fmt::format("the point {} is good again", in_quotes(spec_.name))));
  } else if (reading.usable()) {
    report_holding(spec_.type == ValueType::text ? "holds no text" : "holds no number");
  } else {
    report_holding(exists ? "is bad" : "does not exist");
  }
}

void Point::report_holding(std::string_view reason) {
  context_.report(
      fault_report(fmt::format("the point {} keeps its last value: the tag {} {}",
                               in_quotes(spec_.name), in_quotes(tags_.spec(tag_).name), reason)));
}

void Point::write(std::int64_t number, Coding coding) {
  if (output_) output_->set(static_cast<double>(from_integer(number, coding)));
}

void Point::write_text(const std::string& text) { text_output_->set(text); }

void Point::flush() {
  if (output_) output_->flush();
  if (text_output_) text_output_->flush();
}

void Point::halt() {
  if (output_) output_->halt();
  if (text_output_) text_output_->detach();
}

void Point::carry(const core::Transfer& transfer) {
  transfer(fmt::format("point {} {}", spec_.name, tags_.spec(tag_).name), held_, was_ever_usable_,
           failing_, held_thousandths_);
  if (output_) output_->carry(transfer);
  if (text_output_) text_output_->carry(transfer);
}

}  // namespace polygate::exemys
