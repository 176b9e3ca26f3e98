// Chapter 43. The flow is not calculated here: a flow run totals the rate that its point gives.

#include "objects/totalizer.h"
#include "symbols.h"

namespace polygate::slogic {
namespace {

class FlowRun : public Totalizer {
 public:
  using Totalizer::Totalizer;
  enum : std::size_t { is_accumulating = own_properties };

  Status validate() override {
    auto status = check_enabled();
    rate_.reset();
    if (!status || !has_rate_tag()) return status;
    const auto number = read_input();
    if (!number) return failure(number.error());
    const auto& unit = context().tags().spec(tag()).unit;
    const auto seconds = unit.empty() ? 1 : seconds_of_rate(unit);
    if (!seconds) return refuse(fmt::format("is in {}, which is not a rate", in_quotes(unit)));
    rate_ = *number / *seconds;
    return {};
  }

  /// The rate that has just been read counts for the time since the cycle before.
  void advance() override {
    wide(incremental_change) = 0;
    if (rate_ && state_.settled())
      add(*rate_ * std::chrono::duration<double>(runtime().elapsed).count());
    state_.count(runtime().elapsed);
  }

  void publish() override { state_.settle(); }

  void carry(const core::Transfer& transfer) override { state_.carry(transfer, item()); }

  Quality quality(std::size_t property) const override {
    return property >= own_properties || has_rate_tag() ? Quality::good : Quality::bad;
  }

  void enable() { state_.set(check_enabled().has_value()); }
  void disable() { state_.set(false); }

  static std::vector<Property> properties() {
    using enum Property::Trait;
    return with_totals(retained, {{"IsAccumulating", Type::boolean},
                                  {"AccumulatingTime", Type::uint, ticking},
                                  {"NotAccumulatingTime", Type::uint, ticking}});
  }

 private:
  bool has_rate_tag() const { return !object().points.empty(); }

  TimedFlag state_{*this, is_accumulating};
  /// Per second.
  std::optional<double> rate_;
};

void link(Object& run, Symbols& symbols) {
  if (!symbols.request().bind.contains(run.name)) {
    return symbols.reporter().warning(
        run.offset,
        fmt::format("{} totals nothing until 'bind' gives it the tag of a flow rate", run.name));
  }
  symbols.add_point(run, {.name = run.name});
  symbols.require(periods_type(), run.offset);
}

}  // namespace

const ObjectType& flow_run_type() {
  static const ObjectType type{
      .title = "a flow run",
      .declared_as = "FlowRun",
      .count = 2,
      .properties = FlowRun::properties(),
      .methods = {method<FlowRun, &FlowRun::enable>("EnableAccumulation"),
                  method<FlowRun, &FlowRun::disable>("DisableAccumulation")},
      .link = link,
      .make = make<FlowRun>};
  return type;
}

}  // namespace polygate::slogic
