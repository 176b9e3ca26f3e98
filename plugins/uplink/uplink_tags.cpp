#include "uplink_tags.h"

#include <fmt/core.h>

#include "polygate/text.h"

namespace polygate::uplink {
namespace {

using field::LinkState;

enum : std::size_t { unsent_tag, lost_tag, bytes_tag, data_link_tag, server_link_tag };
constexpr std::array<std::string_view, 5> tag_names = {"unsent", "lost", "bytes_used", "data_link",
                                                       "server_link"};

}  // namespace

UplinkTags::UplinkTags(Host& host, const Config& config, const Settings& settings)
    : host_(host),
      config_(config),
      link_(host, {"uplink", "uplink", "the link to the centre", "offline"}, settings),
      tags_(host.tags().make_group(this)),
      patience_(host.logic().make_timer(
          [this] { link_.set_failing(LinkState::offline, link_.error()); })) {
  for (const auto name : tag_names) {
    const auto defined = tags_->define({.name = fmt::format("uplink/{}", name),
                                        .type = ValueType::integer,
                                        .kind = TagKind::variable});
    if (!defined) {
      settings.error("centre", defined.error().message);
      return;
    }
    const bool is_up = *defined >= data_link_tag && link_.state() == LinkState::online;
    update(*defined, std::int64_t{is_up ? 1 : 0});
  }
}

void UplinkTags::set_online() {
  patience_->cancel();
  link_.set_online();
  update(data_link_tag, std::int64_t{1});
  update(server_link_tag, std::int64_t{1});
}

// A cellular link drops often, and that alone is no alarm.
void UplinkTags::set_failing(std::string error, bool was_reached) {
  const auto before = link_.state();
  if (before == LinkState::online || before == LinkState::connecting)
    patience_->set(host_.clock().monotonic() + config_.offline_after);
  link_.set_failing(before == LinkState::offline ? before : LinkState::retrying, std::move(error));
  update(data_link_tag, std::int64_t{was_reached ? 1 : 0});
  update(server_link_tag, std::int64_t{0});
}

void UplinkTags::set_stopped() {
  patience_->cancel();
  link_.set_stopped();
  update(data_link_tag, std::int64_t{0});
  update(server_link_tag, std::int64_t{0});
}

void UplinkTags::show(const Figures& figures) {
  update(unsent_tag, figures.unsent);
  update(lost_tag, figures.lost);
  update(bytes_tag, figures.bytes_used);
  const auto before = std::exchange(shown_, figures);
  if (before && before->budget_is_spent == figures.budget_is_spent) return;
  if (!figures.budget_is_spent) return host_.bus().clear_alarm("uplink", "budget");
  host_.report(condition_report(
      "budget", fmt::format("this month's {} bytes are used up, so only alarms go to the centre",
                            config_.monthly_bytes)));
}

void UplinkTags::update(std::size_t index, const Value& value) {
  tags_->update(index, value, Quality::good, host_.clock().wall());
}

void UplinkTags::write(std::size_t /*index*/, const Value& /*value*/, WriteDone done) {
  done(failure(ErrorCode::failed_precondition, "a status is read-only"));
}

}  // namespace polygate::uplink
