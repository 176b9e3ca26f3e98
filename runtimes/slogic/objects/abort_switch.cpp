// The hardware switch of table 38.3-1.

#include "instance.h"
#include "symbols.h"

namespace polygate::slogic {
namespace {

class AbortSwitch : public Instance {
 public:
  using Instance::Instance;

  Status validate() override {
    if (!listening_) listen();
    const auto number = read_input();
    if (!number) return failure(number.error());
    sense(*number);
    return {};
  }

  void halt() override { listening_.reset(); }
  void carry(const core::Transfer& transfer) override {
    if (transfer.adopts()) listen();
  }

 private:
  /// So that a press between two cycles counts too.
  void listen() {
    auto& tags = context().tags();
    listening_ =
        tags.subscribe({tags.spec(tag()).name}, [this](std::span<const TagChange> changes) {
          for (const auto& [id, reading] : changes) {
            const auto number = as_number(reading.value);
            if (number && reading.usable()) sense(*number);
          }
        });
  }

  void sense(double number) const {
    if ((number != 0) == runtime().image.options.abort_when) runtime().abort_requested = true;
  }

  std::optional<Registration> listening_;
};

void link(Object& object, Symbols& symbols) {
  const auto& name = symbols.image().options.abort_input;
  const auto& settings = symbols.request().options;
  if (has_wildcard(name))
    settings.error("abort_input", "'abort_input' must name one point, without * or ?");
  for (const auto& point : symbols.image().points) {
    if (point.written && point.name == name)
      settings.error("abort_input", fmt::format("{} is an output of the program", name));
  }
  symbols.add_point(object, {.name = name, .type = ValueType::boolean});
  symbols.image().points.back().location = settings.location("abort_input");
}

}  // namespace

const ObjectType& abort_switch_type() {
  static const ObjectType type{.declared_as = "@abort", .link = link, .make = make<AbortSwitch>};
  return type;
}

}  // namespace polygate::slogic
