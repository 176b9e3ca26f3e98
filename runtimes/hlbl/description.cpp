#include "description.h"

#include <fmt/core.h>

#include "points.h"
#include "polygate/text.h"

namespace polygate::hlbl {
namespace {

using Item = ProgramDescription::Item;

// What a trace of the block would only be cluttered by.
bool is_quiet(ParameterId id) {
  const auto role = parameter_of(id).role;
  return id == ParameterId::stmno || id == ParameterId::block_stmno || id == ParameterId::stepno ||
         id == ParameterId::caseno || role == Parameter::Role::setting ||
         role >= Parameter::Role::fixed || role == Parameter::Role::tally;
}

class Publisher {
 public:
  Publisher(Image& image, const Symbols& symbols) : image_(image), symbols_(symbols) {}

  void publish_all() {
    const auto count = all_parameters().size();
    image_.variables.reserve(count + symbols_.labels().size() + symbols_.main.variables.size());
    for (std::size_t index = 0; index < count; ++index) {
      if (const auto id = static_cast<ParameterId>(index); is_published(id)) parameter(id);
    }
    for (const auto& one : symbols_.labels()) label(one);
    for (const auto* one : symbols_.main.variables) variable(*one);
    image_.published.shrink_to_fit();
    describe();
  }

 private:
  // The seven arrays would double a block's tags, so only those that it uses have any.
  bool is_published(ParameterId id) const {
    const Parameter& one = parameter_of(id);
    if (!one.belongs_to(image_.type)) return false;
    if (one.role != Parameter::Role::checkpoint) return one.count == 1 || symbols_.uses(id);
    if (id == ParameterId::was_active &&
        image_.handlers[static_cast<std::size_t>(Handler::to_inactive)])
      return true;
    const auto setting = id == ParameterId::was_auto ? ParameterId::rstma : ParameterId::rstact;
    return image_.module.slots[image_.storage(setting).value.index].integer == 2;
  }

  static std::string element_name(std::string_view name, const Parameter& one,
                                  std::uint32_t element) {
    return one.count == 1 ? std::string(name) : fmt::format("{}[{}]", name, element + 1);
  }

  void add(ParameterId id, std::string_view name) {
    const Parameter& one = parameter_of(id);
    for (std::uint32_t element = 0; element < one.count; ++element) {
      image_.published.push_back({image_.storage(id), id, element});
      image_.variables.push_back(
          {.name = element_name(name, one, element),
           .type = value_type(one.type),
           .unit = one.role == Parameter::Role::tally ? "s" : "",
           .writable = one.is_settable(),
           .retained = one.role == Parameter::Role::checkpoint,
           .alias_of = name == one.name ? "" : element_name(one.name, one, element),
           .ticking = is_quiet(id)});
    }
  }

  void parameter(ParameterId id) {
    const Parameter& one = parameter_of(id);
    if (id == ParameterId::active) image_.start_variable = image_.variables.size();
    add(id, one.name);
    if (one.role == Parameter::Role::checkpoint || (one.is_user() && !symbols_.uses(id))) return;
    const auto& labels = symbols_.labels();
    const auto labelled = std::find_if(labels.begin(), labels.end(),
                                       [id](const auto& label) { return label.parameter == id; });
    const bool is_setting =
        one.role == Parameter::Role::setting || one.role == Parameter::Role::fixed;
    auto& standard = is_setting ? settings_ : state_;
    for (std::uint32_t element = 0; element < one.count; ++element) {
      (one.is_user() ? parameters_ : standard)
          .push_back({.label = element_name(labelled == labels.end() ? one.name : labelled->name,
                                            one, element),
                      .variable = element_name(one.name, one, element),
                      .write = Role::operator_role});
    }
  }

  // A block may have its compound's name, and so share the compound's tags.
  bool is_taken(std::string_view name) const {
    return find_parameter(name, image_.type) || name == "ON" || name == "SSTATE" ||
           name.size() > longest_text;
  }

  void label(const Symbols::Label& one) {
    if (!is_taken(one.name)) return add(one.parameter, one.name);
    if (one.name == parameter_of(one.parameter).name) return;
    symbols_.reporter.warning(one.offset,
                              fmt::format("the label {} can have no tag of its own; use {}",
                                          in_quotes(one.name), parameter_of(one.parameter).name));
  }

  void variable(const Variable& one) {
    if (one.is_array() || is_taken(one.name.text)) return;
    const std::string name(one.name.text);
    image_.published.push_back(
        {{one.type, one.value, one.can_be_bad ? std::optional(one.status) : std::nullopt}});
    image_.variables.push_back({.name = name, .type = value_type(one.type)});
    variables_.push_back({.label = name, .variable = name});
  }

  void describe() {
    auto& description = image_.description;
    description.title = fmt::format(
        "{} block {}", block_type_names[static_cast<std::size_t>(image_.type)], image_.name.full());
    description.summary = image_.module.texts[image_.storage(ParameterId::descrp).value.index];
    const auto section = [&](std::string title, std::vector<Item>& items) {
      if (items.empty()) return;
      auto& added =
          description.sections.emplace_back(ProgramDescription::Section{.title = std::move(title)});
      added.groups.emplace_back().items = std::move(items);
    };
    section("State", state_);
    section("Parameters", parameters_);
    section("Variables", variables_);
    section("Settings", settings_);
  }

  Image& image_;
  const Symbols& symbols_;
  std::vector<Item> state_;
  std::vector<Item> parameters_;
  std::vector<Item> variables_;
  std::vector<Item> settings_;
};

}  // namespace

void publish(Image& image, const Symbols& symbols) { Publisher(image, symbols).publish_all(); }

}  // namespace polygate::hlbl
