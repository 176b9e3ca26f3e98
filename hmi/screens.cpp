#include "screens.h"

#include <fmt/core.h>

#include <cmath>
#include <set>

#include "polygate/calls.h"
#include "polygate/messages.h"
#include "polygate/text.h"
#include "polygate/v1/hmi.pb.h"

namespace polygate::hmi {
namespace {

using namespace std::chrono_literals;
using Widget = v1::Widget;

constexpr std::size_t most_widgets = 200;
constexpr std::size_t most_pens = 8;
constexpr auto kind_names = std::to_array<std::string_view>(
    {"value", "gauge", "tank", "lamp", "switch", "setpoint", "trend"});
static_assert(kind_names.size() == Widget::Kind_MAX);

bool has_scale(const Widget& widget) {
  return widget.kind() == Widget::KIND_GAUGE || widget.kind() == Widget::KIND_TANK;
}
bool has_two_states(const Widget& widget) {
  return widget.kind() == Widget::KIND_LAMP || widget.kind() == Widget::KIND_SWITCH;
}

void read_range(const Settings& settings, const char* lower, const char* upper, Widget& widget,
                void (Widget::*set_lower)(double), void (Widget::*set_upper)(double)) {
  const auto least = settings.real(lower);
  const auto most = settings.real(upper);
  if (least) (widget.*set_lower)(*least);
  if (most) (widget.*set_upper)(*most);
  if (!std::isfinite(least.value_or(0) + most.value_or(0)) || (least && most && *least >= *most))
    settings.error(upper,
                   fmt::format("'{}' and '{}' must be finite, and in this order", lower, upper));
}

void read_numbers(const Settings& settings, Widget& widget) {
  if (has_scale(widget)) {
    widget.set_min(0);
    if (settings.require("max") && !settings.has("min") && settings.real("max") <= 0.0)
      settings.error("max", "'max' must be above 'min', which is 0 unless it is given");
  }
  if (widget.kind() != Widget::KIND_VALUE)
    read_range(settings, "min", "max", widget, &Widget::set_min, &Widget::set_max);
  if (widget.kind() != Widget::KIND_SETPOINT)
    read_range(settings, "low", "high", widget, &Widget::set_low, &Widget::set_high);
  if (const auto decimals = settings.integer("decimals", 0, 9))
    widget.set_decimals(static_cast<std::uint32_t>(*decimals));
}

void read_states(const Settings& settings, Widget& widget) {
  widget.set_on(settings.text("on").value_or("On"));
  widget.set_off(settings.text("off").value_or("Off"));
  if (widget.kind() != Widget::KIND_LAMP) return;
  if (const auto abnormal = settings.boolean("abnormal")) widget.set_abnormal(*abnormal);
}

void read_trend(const Settings& settings, Widget& widget) {
  const auto tags = settings.texts("tags");
  if (tags.empty() || tags.size() > most_pens)
    settings.error("tags", fmt::format("a trend takes 1 to {} 'tags'", most_pens));
  widget.mutable_tags()->Add(tags.begin(), tags.end());
  *widget.mutable_span() = to_message(settings.duration("span", 1min, 366 * 24h).value_or(1h));
}

// A tag may come later, with a deploy or an attached plugin, so these are warnings.
void check_tags(const Tags& tags, const Widget& widget, const Settings& settings) {
  const auto* const key = widget.kind() == Widget::KIND_TREND ? "tags" : "tag";
  const bool writes =
      widget.kind() == Widget::KIND_SWITCH || widget.kind() == Widget::KIND_SETPOINT;
  for (const auto& name : widget.tags()) {
    const auto id = tags.find(name);
    if (!id) {
      settings.warning(key, "there is no tag " + in_quotes(name));
    } else if (writes && !tags.spec(*id).writable) {
      settings.warning(key, in_quotes(name) + " is read-only");
    } else if (widget.kind() != Widget::KIND_VALUE && !as_number(zero_of(tags.spec(*id).type))) {
      settings.warning(key, in_quotes(name) + " holds no number");
    }
  }
}

Widget read_widget(Host& host, const Settings& settings) {
  Widget widget;
  settings.require("type");
  const auto kind = settings.choice("type", kind_names);
  if (!kind) {
    settings.ignore_other_keys();
    return widget;
  }
  widget.set_kind(static_cast<Widget::Kind>(*kind + 1));
  if (widget.kind() == Widget::KIND_TREND) {
    read_trend(settings, widget);
  } else {
    settings.require("tag");
    widget.add_tags(settings.text("tag").value_or(""));
    has_two_states(widget) ? read_states(settings, widget) : read_numbers(settings, widget);
  }
  widget.set_label(settings.text("label").value_or(widget.tags_size() == 1 ? widget.tags(0) : ""));
  if (std::any_of(widget.tags().begin(), widget.tags().end(), has_wildcard))
    settings.error("type", "a widget takes the names of tags, and no patterns");
  host.at_stage(Stage::loaded,
                [&host, widget, settings] { check_tags(host.tags(), widget, settings); });
  return widget;
}

}  // namespace

Registration serve_screens(Host& host, const std::vector<Settings>& tables) {
  v1::ListScreensResponse list;
  std::set<std::string> names;
  for (const auto& settings : tables) {
    auto& screen = *list.add_screens();
    screen.set_name(settings.text("name").value_or(""));
    if (screen.name().empty() || !names.insert(screen.name()).second)
      settings.error("name", "each screen needs a 'name' of its own");
    const auto widgets = settings.tables("widgets");
    if (widgets.empty() || widgets.size() > most_widgets)
      settings.error("widgets", fmt::format("a screen takes 1 to {} 'widgets'", most_widgets));
    for (const auto& widget : widgets) *screen.add_widgets() = read_widget(host, widget);
  }
  return serve<v1::ListScreensRequest, v1::ListScreensResponse>(
      host.bus(), [list](const auto& call) { call.reply(list); });
}

}  // namespace polygate::hmi
