#include <fmt/core.h>

#include "client.h"
#include "event_view.h"
#include "gateway_time.h"
#include "polygate/messages.h"
#include "polygate/text.h"
#include "polygate/v1/history.pb.h"

namespace polygate::cli {
namespace {

/// Hands over the events after the request's sequence number, and moves that number past them.
Status read_on(const Client& client, v1::ListEventsRequest& request,
               const std::function<void(EventView)>& take) {
  for (bool more = true; more;) {
    const auto page = client.call<v1::ListEventsResponse>(request);
    if (!page) return failure(page.error());
    for (const auto& event : page->events()) {
      request.set_after_sequence(event.sequence());
      take(EventView(event));
    }
    more = page->truncated() && !request.latest();
    const std::size_t count = page->events().size();
    if (page->truncated() && request.latest() && count < request.limit()) {
      remark(fmt::format("one response holds only the last {}; --from without -n gives all",
                         count_of(count, "event")));
    }
  }
  return {};
}

}  // namespace

Exit logs(const Remote& remote, const LogsOptions& options) {
  const Client client(remote);
  v1::ListEventsRequest request;
  *request.mutable_filter() = filter_of(options.kinds, options.source);
  if (const auto set = set_period(request, client, options.period); !set) return fail(set.error());
  if (options.lines || !request.has_start()) {
    request.set_latest(true);
    request.set_limit(options.lines.value_or(100));
  }

  std::vector<Json> items;
  const auto take = [&](const EventView& event) {
    if (remote.format != Format::json) return print_line(event.line());
    options.follow ? print_line(event.json()) : items.push_back(event.json());
  };
  auto read = read_on(client, request, take);
  if (read && options.follow) {
    // The stream only says when to read on. Sequence numbers then see that no event is missed or
    // shown twice between the past ones and the new.
    request.set_latest(false);
    request.clear_limit();
    v1::WatchEventsRequest watch;
    *watch.mutable_filter() = request.filter();
    const auto ended = client.stream<v1::WatchEventsResponse>(watch, [&](const auto& /*news*/) {
      read = read_on(client, request, take);
      flush_output();
      return read.has_value();
    });
    if (!ended) return fail(ended.error());
  }
  if (!read) return fail(read.error());
  if (remote.format == Format::json && !options.follow) print_line(Json::array(items));
  return Exit::done;
}

}  // namespace polygate::cli
