#include <fmt/core.h>

#include <algorithm>

#include "alarm_calls.h"
#include "alarm_view.h"
#include "event_view.h"
#include "fleet.h"
#include "gateway_time.h"
#include "listing.h"
#include "polygate/v1/fleet.pb.h"

namespace polygate::cli {
namespace {

Result<std::vector<v1::FleetEvent>> fetch_events(const Client& client,
                                                 v1::SearchFleetEventsRequest request,
                                                 std::size_t most) {
  std::vector<v1::FleetEvent> events;
  do {
    request.set_page_size(std::min<std::size_t>(most - events.size(), 1000));
    const auto page = client.call<v1::SearchFleetEventsResponse>(request);
    if (!page) return failure(page.error());
    events.insert(events.end(), page->events().begin(), page->events().end());
    request.set_page_token(page->next_page_token());
  } while (!request.page_token().empty() && events.size() < most);
  std::ranges::reverse(events);
  return events;
}

Result<v1::ListFleetTagsResponse> fetch_tags(const Remote& remote, const Selection& selection,
                                             v1::ListFleetTagsRequest request) {
  if (const auto filled = selection.fill(*request.mutable_selection()); !filled)
    return failure(filled.error());
  auto response = Client(remote).call<v1::ListFleetTagsResponse>(request);
  if (response && response->truncated())
    remark(fmt::format("only the first {} are taken; choose fewer", response->tags_size()));
  return response;
}

}  // namespace

Exit list_fleet_alarms(const Remote& remote, const Selection& selection, bool hidden) {
  v1::ListFleetAlarmsRequest request;
  request.set_hidden(hidden);
  if (const auto filled = selection.fill(*request.mutable_selection()); !filled)
    return fail(filled.error());
  const auto response = Client(remote).call<v1::ListFleetAlarmsResponse>(request);
  if (!response) return fail(response.error());
  auto header = alarm_headings();
  header.insert(header.begin(), "GATEWAY");
  Listing listing(header);
  for (const auto& listed : response->alarms()) {
    auto members = members_of(listed.alarm());
    members.insert(members.begin(),
                   {{"gateway", listed.gateway()}, {"online", listed.is_online()}});
    auto row = row_of(listed.alarm());
    row.insert(row.begin(), listed.gateway() + (listed.is_online() ? "" : " (offline)"));
    listing.add(Json::object(members), row);
  }
  if (std::cmp_greater(response->total(), response->alarms_size()))
    remark(
        fmt::format("these are the most urgent of {}; choose fewer gateways", response->total()));
  return listing.print(remote);
}

Exit acknowledge_on(const Remote& remote, const std::string& gateway, const AlarmOrder& order) {
  v1::AcknowledgeFleetAlarmsRequest request;
  request.set_gateway(gateway);
  *request.mutable_request() = request_for<v1::AcknowledgeAlarmsRequest>(order);
  const auto response = Client(remote).call<v1::AcknowledgeFleetAlarmsResponse>(request);
  if (!response) return fail(response.error());
  const auto count = response->response().acknowledged();
  return print(remote, Json::object({{"acknowledged", count}}),
               "acknowledged " + count_of(count, "alarm"));
}

Exit search_logs(const Remote& remote, const Selection& selection, const std::string& text,
                 const LogsOptions& options) {
  const Client client(remote);
  v1::SearchFleetEventsRequest request;
  request.set_text(text);
  *request.mutable_filter() = filter_of(options.kinds, options.source);
  if (const auto filled = selection.fill(*request.mutable_selection()); !filled)
    return fail(filled.error());
  if (const auto set = set_period(request, client, options.period); !set) return fail(set.error());
  const auto events =
      fetch_events(client, request, options.lines.value_or(request.has_start() ? SIZE_MAX : 100));
  if (!events) return fail(events.error());

  std::vector<Json> items;
  for (const auto& found : *events) {
    const EventView event(found.event());
    if (remote.format == Format::json) {
      items.push_back(event.json({{"gateway", found.gateway()}}));
    } else {
      print_line(fmt::format("{} {} {}", format_time(event.time), printable(found.gateway()),
                             event.summary()));
    }
  }
  if (remote.format == Format::json) print_line(Json::array(items));
  return Exit::done;
}

Exit list_fleet_tags(const Remote& remote, const Selection& selection, const std::string& search) {
  v1::ListFleetTagsRequest request;
  request.set_search(search);
  const auto response = fetch_tags(remote, selection, request);
  if (!response) return fail(response.error());
  Listing listing({"TAG", "GATEWAY"});
  for (const auto& tag : response->tags())
    listing.add(Json::object({{"tag", tag.name()}, {"gateway", tag.gateway()}}),
                {tag.name(), tag.gateway()});
  return listing.print(remote);
}

Exit print_fleet_history(const Remote& remote, const Selection& selection, const std::string& tag,
                         const HistoryOptions& options) {
  v1::ListFleetTagsRequest request;
  request.set_name(tag);
  const auto response = fetch_tags(remote, selection, request);
  if (!response) return fail(response.error());
  std::vector<std::string> gateways;
  for (const auto& entry : response->tags()) {
    if (entry.name() == tag) gateways.push_back(entry.gateway());
  }
  if (gateways.empty())
    return fail(fmt::format("no such gateway has sent a sample of {}; see `polygate fleet tags`",
                            in_quotes(tag)));
  return fleet_history(remote, gateways, tag, options);
}

}  // namespace polygate::cli
