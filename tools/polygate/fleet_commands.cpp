#include <fmt/format.h>

#include <map>

#include "client.h"
#include "fleet.h"
#include "listing.h"
#include "polygate/messages.h"
#include "polygate/v1/fleet.pb.h"
#include "polygate/v1/uplink.pb.h"

namespace polygate::cli {
namespace {

using namespace std::chrono_literals;
using Labels = google::protobuf::Map<std::string, std::string>;

// Less than this may be the link's delay.
constexpr Duration wrong_clock = 5min;

Status add_labels(const std::vector<std::string>& assignments, Labels& labels) {
  for (const auto& assignment : assignments) {
    const auto equals = assignment.find('=');
    if (!is_utf8(assignment)) return invalid("names and values must be valid UTF-8");
    if (!labels.insert({assignment.substr(0, equals), assignment.substr(equals + 1)}).second)
      return invalid(
          fmt::format("the label {} is given twice", in_quotes(assignment.substr(0, equals))));
  }
  return {};
}

std::string text_of(const Labels& labels) {
  std::string text;
  for (const auto& [key, value] : std::map<std::string, std::string>(labels.begin(), labels.end()))
    text += fmt::format("{}{}={}", text.empty() ? "" : " ", key, value);
  return text;
}

Json to_json(const Labels& labels) {
  const std::map<std::string, std::string> sorted(labels.begin(), labels.end());
  return Json::object({sorted.begin(), sorted.end()});
}

std::string state_of(const v1::FleetGateway& gateway) {
  const auto& name = v1::GatewayState_Name(gateway.state());
  return name.empty() ? "unknown" : lower_case(name.substr(name.rfind('_') + 1));
}

std::string concerns_of(const v1::FleetGateway& gateway) {
  const auto& health = gateway.health();
  std::vector<std::string> concerns;
  for (const auto& [count, noun] :
       {std::pair<std::size_t, const char*>(health.active_alarms(), "active alarm"),
        {health.faulted_programs(), "faulted program"},
        {health.failed_plugins(), "failed plugin"},
        {health.bad_points(), "bad point"},
        {health.forced_tags(), "forced tag"},
        {health.lost(), "lost record"}}) {
    if (count > 0) concerns.push_back(count_of(count, noun));
  }
  const auto offset =
      std::chrono::round<std::chrono::minutes>(from_message(gateway.clock_offset()));
  if (abs(offset) >= wrong_clock)
    concerns.push_back(
        fmt::format("clock {} {}", format_duration(abs(offset)), offset > 0s ? "ahead" : "behind"));
  if (health.budget_is_spent()) concerns.emplace_back("budget spent");
  if (!health.failure().empty()) concerns.push_back(health.failure());
  if (concerns.empty()) return gateway.state() == v1::GATEWAY_STATE_ONLINE ? "well" : "-";
  return fmt::format("{}", fmt::join(concerns, ", "));
}

Json to_json(const v1::FleetGateway& gateway) {
  const auto& health = gateway.health();
  return Json::object(
      {{"name", gateway.name()},
       {"state", state_of(gateway)},
       {"labels", to_json(gateway.labels())},
       {"last_seen", gateway.has_last_seen() ? from_message(gateway.last_seen()) : Json::null()},
       {"collector", gateway.collector()},
       {"clock_offset", Json::seconds(from_message(gateway.clock_offset()))},
       {"version", health.version()},
       {"unsent", health.unsent()},
       {"lost", health.lost()},
       {"bytes_used", health.bytes_used()},
       {"budget_is_spent", health.budget_is_spent()},
       {"active_alarms", health.active_alarms()},
       {"unacknowledged_alarms", health.unacknowledged_alarms()},
       {"faulted_programs", health.faulted_programs()},
       {"failed_plugins", health.failed_plugins()},
       {"bad_points", health.bad_points()},
       {"forced_tags", health.forced_tags()},
       {"refuses_changes", health.refuses_changes()},
       {"failure", health.failure()}});
}

}  // namespace

Status Selection::fill(v1::GatewaySelection& message) const {
  for (const auto& name : names) {
    if (!is_utf8(name)) return invalid("names and values must be valid UTF-8");
    message.add_names(name);
  }
  return add_labels(labels, *message.mutable_labels());
}

Exit enrol(const Remote& remote, const std::string& token) {
  v1::EnrolGatewayRequest request;
  request.set_token(token);
  const auto response = Client(remote).call<v1::EnrolGatewayResponse>(request);
  if (!response) return fail(response.error());
  return print(remote, Json::object({{"name", response->name()}}),
               "enrolled as " + response->name());
}

Exit list_gateways(const Remote& remote, const Selection& selection, bool with_revoked) {
  const Client client(remote);
  v1::ListGatewaysRequest request;
  request.set_with_revoked(with_revoked);
  if (const auto filled = selection.fill(*request.mutable_selection()); !filled)
    return fail(filled.error());
  Listing listing({"GATEWAY", "STATE", "SEEN", "BACKLOG", "USED", "LABELS", "HEALTH"});
  do {
    const auto page = client.call<v1::ListGatewaysResponse>(request);
    if (!page) return fail(page.error());
    for (const auto& gateway : page->gateways())
      listing.add(
          to_json(gateway),
          {gateway.name(), state_of(gateway),
           gateway.has_last_seen() ? to_the_second(from_message(gateway.last_seen())) : "-",
           std::to_string(gateway.health().unsent()),
           fmt::format("{:.1f} MB", static_cast<double>(gateway.health().bytes_used()) / 1e6),
           text_of(gateway.labels()), concerns_of(gateway)});
    request.set_page_token(page->next_page_token());
  } while (!request.page_token().empty());
  return listing.print(remote);
}

Exit invite_gateway(const Remote& remote, const Invitation& invitation) {
  v1::InviteGatewayRequest request;
  request.set_name(invitation.name);
  request.set_replace(invitation.replace);
  if (invitation.validity) *request.mutable_valid_for() = to_message(*invitation.validity);
  if (const auto added = add_labels(invitation.labels, *request.mutable_labels()); !added)
    return fail(added.error());
  const auto response = Client(remote).call<v1::InviteGatewayResponse>(request);
  if (!response) return fail(response.error());
  const auto expires = from_message(response->expires());
  if (remote.format == Format::text)
    remark(fmt::format("give it to `polygate enrol` on the gateway, once, before {}",
                       to_the_second(expires)));
  return print(remote, Json::object({{"token", response->token()}, {"expires", expires}}),
               response->token());
}

Exit revoke_gateway(const Remote& remote, const std::string& name, bool even_if_unknown) {
  v1::RevokeGatewayRequest request;
  request.set_even_if_unknown(even_if_unknown);
  request.set_name(name);
  const auto response = Client(remote).call<v1::RevokeGatewayResponse>(request);
  if (!response) return fail(response.error());
  return print(remote, Json::object({{"revoked", name}}), name + " is revoked");
}

Exit label_gateway(const Remote& remote, const std::string& name,
                   const std::vector<std::string>& labels) {
  v1::LabelGatewayRequest request;
  request.set_name(name);
  if (const auto added = add_labels(labels, *request.mutable_labels()); !added)
    return fail(added.error());
  const auto response = Client(remote).call<v1::LabelGatewayResponse>(request);
  if (!response) return fail(response.error());
  return print(remote, to_json(response->labels()), text_of(response->labels()));
}

}  // namespace polygate::cli
