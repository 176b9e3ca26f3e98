// Chapters 30 to 32, and 34.

#include "instance.h"
#include "symbols.h"

namespace polygate::slogic {
namespace {

using enum Property::Trait;

constexpr unsigned value_traits = is_default | writable | initialized | measured;

/// A configuration or maintenance register. Each change of its value leaves a record.
class Setting : public Instance {
 public:
  enum : std::size_t { value_property };

  Setting(const Object& object, Runtime& runtime)
      : Instance(object, runtime), recorded_(real(value_property)) {}

  void publish() override { record_change("the program"); }

  Status write(std::size_t property, double number) override {
    record_change("the program");
    auto written = Instance::write(property, number);
    record_change("a write from outside");
    return written;
  }

  void restore(std::size_t property, double number) override {
    Instance::restore(property, number);
    recorded_ = real(value_property);
  }

  void carry(const core::Transfer& transfer) override {
    if (transfer.adopts()) recorded_ = real(value_property);
  }

 private:
  void record_change(std::string_view cause) {
    if (same_value(double{recorded_}, double{real(value_property)})) return;
    const Value before = widen(std::exchange(recorded_, real(value_property)));
    const Value after = value(value_property);
    const auto host_name = fmt::format(
        fmt::runtime(object().type->properties[value_property].host_name), object().index);
    context().report(
        {.kind = EventKind::record,
         .text = fmt::format("{} ({}) was changed from {} to {} by {}", object().name, host_name,
                             format_value(before), format_value(after), cause),
         .fields = {{"record", std::string("change")},
                    {"register", host_name},
                    {"name", object().name},
                    {"old", before},
                    {"new", after}}});
  }

  float recorded_;
};

void link(Object& object, Symbols& symbols) {
  object.measure = check_measure(object.parameters, symbols.reporter());
}

ObjectType setting_type(std::string_view title, std::string_view declared_as,
                        std::string_view host_name) {
  return {.title = title,
          .declared_as = declared_as,
          .count = 32,
          .parameters = register_parameters(),
          .properties = {{"Value", Type::real, value_traits | retained, host_name}},
          .methods = {reload_method()},
          .link = link,
          .make = make<Setting>};
}

}  // namespace

const ObjectType& configuration_register_type() {
  static const auto type = setting_type("a configuration register", "registers configuration",
                                        "m32_LM_CREG_1_Config_R{}");
  return type;
}

const ObjectType& maintenance_register_type() {
  static const auto type =
      setting_type("a maintenance register", "registers maintenance", "m32_LM_MREG_1_Config_R{}");
  return type;
}

const ObjectType& holding_register_type() {
  static const ObjectType type{
      .title = "a holding register",
      .declared_as = "registers holding",
      .count = 64,
      .parameters = register_parameters(),
      .properties = {{"Value", Type::real, value_traits, "m32_LM_HREG_1_Config_R{}"}},
      .methods = {reload_method()},
      .link = link,
      .make = make<Instance>};
  return type;
}

const ObjectType& working_register_type() {
  static const ObjectType type{.title = "a working register",
                               .declared_as = "registers working",
                               .count = 64,
                               .parameters = {description_parameter()},
                               .properties = {{"Value", Type::real, value_traits}},
                               .methods = {reload_method()},
                               .make = make<Instance>};
  return type;
}

}  // namespace polygate::slogic
