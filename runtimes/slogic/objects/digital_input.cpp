// Chapter 23.

#include "instance.h"
#include "symbols.h"

namespace polygate::slogic {
namespace {

class DigitalInput : public Instance {
 public:
  using Instance::Instance;

  /// An input that has failed keeps its last value.
  Status validate() override {
    const auto value = read_input();
    failed_ = !value;
    if (!value) return failure(value.error());
    state_.set(*value != 0);
    return {};
  }

  void advance() override {
    state_.count(runtime().elapsed);
    state_.settle();
  }

  void carry(const core::Transfer& transfer) override { state_.carry(transfer, item()); }

  Quality quality(std::size_t /*property*/) const override {
    return failed_ ? Quality::bad : Quality::good;
  }

 private:
  TimedFlag state_{*this};
  bool failed_ = false;
};

void link(Object& input, Symbols& symbols) {
  symbols.add_point(input, {.name = fmt::format("DIO{}", input.index),
                            .other_name = input.name,
                            .type = ValueType::boolean});
}

}  // namespace

const ObjectType& digital_input_type() {
  static const ObjectType type{.title = "a digital input",
                               .declared_as = "resource digitalinputs",
                               .count = 6,
                               .parameters = {description_parameter()},
                               .properties = TimedFlag::properties(Property::is_default, {}),
                               .link = link,
                               .make = make<DigitalInput>};
  return type;
}

}  // namespace polygate::slogic
