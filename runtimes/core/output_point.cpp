#include "output_point.h"

#include <fmt/core.h>

#include <cmath>

#include "polygate/text.h"

namespace polygate::core {
namespace {

constexpr Duration retry_interval = std::chrono::seconds(1);

Value for_tag(double number, ValueType type) {
  if (type == ValueType::boolean) return number != 0;
  return type == ValueType::integer ? std::round(number) : number;
}

bool same(double left, double right) { return same_value(left, right); }

}  // namespace

void report_output(ProgramContext& context, TagId id, const Status& status) {
  const auto tag = in_quotes(context.tags().spec(id).name);
  context.report(status ? info_report(fmt::format("the output {} is written again", tag))
                        : fault_report(fmt::format("the output {} is not written: {}", tag,
                                                   status.error().message)));
}

/// Apart from the OutputPoint because a write may complete after the program has gone.
class OutputPoint::Writer : public std::enable_shared_from_this<Writer> {
 public:
  Writer(ProgramContext& context, TagId tag)
      : context_(&context), tag_(tag), retry_(context.logic().make_timer([this] { send(); })) {}

  void want(double value) {
    wanted_ = value;
    send();
  }
  const std::optional<double>& wanted() const { return wanted_; }
  bool failing() const { return failing_; }

  void cancel() { wanted_.reset(); }
  void halt() {
    halted_ = true;
    retry_->cancel();
  }
  void carry(const Transfer& transfer) {
    transfer("output " + context_->tags().spec(tag_).name, wanted_, sent_, failing_, retry_at_);
    if (transfer.adopts() && wanted_) retry_->set(context_->clock().monotonic());
  }
  void detach() {
    context_ = nullptr;
    retry_.reset();
  }

 private:
  void send() {
    if (!wanted_ || under_way_) return;
    if (context_->is_made_safe(tag_)) return wanted_.reset();
    const double number = *wanted_;
    auto& tags = context_->tags();
    const auto value = for_tag(number, tags.spec(tag_).type);
    const Reading& reading = tags.read(tag_);
    const bool again = sent_ && same(*sent_, number);

    if (reading.quality == Quality::good && tags.settled(tag_) && !failing_) {
      // A device may hold a rounded form of the value, which counts as the value.
      const bool echoed = again && echo_ && same_value(reading.value, *echo_);
      if (echoed || as_number(reading.value) == as_number(value)) return wanted_.reset();
    }
    const auto now = context_->clock().monotonic();
    if (again && (failing_ || reading.quality != Quality::good) && now < retry_at_)
      return retry_later();

    sent_ = number;
    retry_at_ = now + retry_interval;
    // Holding itself, rather than being held by the callback, spares an allocation.
    under_way_ = shared_from_this();
    tags.write(tag_, value, [this](const Status& status) { complete(status); });
  }

  void retry_later() {
    if (!halted_) retry_->set(retry_at_);
  }

  void complete(const Status& status) {
    const auto self = std::move(under_way_);
    if (!context_) return;
    report(status);
    if (status) echo_ = context_->tags().read(tag_).value;
    if (context_->tags().is_forced(tag_)) echo_.reset();
    if (!wanted_ || !sent_) return;
    if (!same(*wanted_, *sent_)) return send();
    status ? wanted_.reset() : retry_later();
  }

  void report(const Status& status) {
    if (failing_ == !status) return;
    failing_ = !status;
    report_output(*context_, tag_, status);
  }

  ProgramContext* context_;
  TagId tag_;
  std::unique_ptr<Timer> retry_;
  std::optional<double> wanted_;
  std::optional<double> sent_;
  /// The tag's value just after it took `sent_`.
  std::optional<Value> echo_;
  bool failing_ = false;
  bool halted_ = false;
  MonoTime retry_at_;
  std::shared_ptr<Writer> under_way_;
};

OutputPoint::OutputPoint(ProgramContext& context, std::size_t point)
    : writer_(std::make_shared<Writer>(context, context.point(point))) {}

OutputPoint::~OutputPoint() {
  if (writer_) writer_->detach();
}

void OutputPoint::set(double value) { image_ = value; }

void OutputPoint::flush() {
  if (const auto value = std::exchange(image_, {})) writer_->want(*value);
}

void OutputPoint::cancel() {
  image_.reset();
  writer_->cancel();
}

void OutputPoint::halt() {
  image_.reset();
  writer_->halt();
}

void OutputPoint::carry(const Transfer& transfer) { writer_->carry(transfer); }

std::optional<double> OutputPoint::pending() const {
  if (image_) return image_;
  return writer_->failing() ? std::nullopt : writer_->wanted();
}

bool OutputPoint::delivered() const { return !image_ && !writer_->wanted(); }

}  // namespace polygate::core
