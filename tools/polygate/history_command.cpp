#include <fmt/core.h>

#include "gateway_time.h"
#include "plot.h"
#include "polygate/text.h"
#include "polygate/v1/fleet.pb.h"
#include "row_printer.h"

namespace polygate::cli {
namespace {

using namespace std::chrono_literals;

// With its labels, a plot then fits 80 columns.
constexpr std::uint32_t plot_width = 66;

struct Query {
  const Client& client;
  Format format;
  TimeZone zone;
  /// With a start, and with an end if the user gave one.
  v1::ReadHistoryRequest request;
  /// At the centre, the gateway whose turn it is.
  std::string gateway;
  /// Made with the first page, so that an error comes without a header.
  std::optional<RowPrinter> printer;

  template <class FleetRequest, class FleetResponse, class Response, class Request>
  Result<Response> fetch(const Request& plain) const {
    if (gateway.empty()) return client.call<Response>(plain);
    FleetRequest wrapped;
    wrapped.set_gateway(gateway);
    *wrapped.mutable_request() = plain;
    const auto response = client.call<FleetResponse>(wrapped);
    if (!response) return failure(response.error());
    return response->response();
  }
  auto read(const v1::ReadHistoryRequest& plain) const {
    return fetch<v1::ReadFleetHistoryRequest, v1::ReadFleetHistoryResponse,
                 v1::ReadHistoryResponse>(plain);
  }
  auto read(const v1::AggregateHistoryRequest& plain) const {
    return fetch<v1::AggregateFleetHistoryRequest, v1::AggregateFleetHistoryResponse,
                 v1::AggregateHistoryResponse>(plain);
  }

  void begin_table(std::vector<std::string> columns) {
    if (!gateway.empty()) columns.insert(columns.begin(), "gateway");
    if (!printer) printer.emplace(format, zone, headings(format, std::move(columns)));
  }
  void print(WallTime time, std::vector<RowPrinter::Cell> cells) {
    if (!gateway.empty()) cells.insert(cells.begin(), RowPrinter::word(gateway));
    if (printer) printer->print(time, cells);
  }
};

void print_page(Query& query, const v1::ReadHistoryResponse& page, bool with_gaps) {
  auto next_break = with_gaps ? page.breaks().begin() : page.breaks().end();
  const auto print_breaks_before = [&](WallTime time) {
    for (; next_break != page.breaks().end() && from_message(*next_break) < time; ++next_break)
      query.print(from_message(*next_break), {{}, RowPrinter::word("gap")});
  };
  for (const auto& message : page.samples()) {
    const auto sample = from_message(message);
    print_breaks_before(sample.time);
    query.print(sample.time, {{sample.value}, RowPrinter::word(name_of(sample.quality))});
  }
  print_breaks_before(WallTime::max());
}

Status print_samples(Query& query, bool with_gaps) {
  auto request = query.request;
  auto page = query.read(request);
  if (!page) return failure(page.error());
  query.begin_table({"value", "quality"});
  for (; page; page = query.read(request)) {
    print_page(query, *page, with_gaps);
    if (page->next_page_token().empty()) break;
    request.set_page_token(page->next_page_token());
  }
  if (!page) return failure(page.error());
  return {};
}

WallTime round_down(WallTime time, Duration interval, const TimeZone& zone) {
  const auto local = (time + zone.offset(time)).time_since_epoch();
  const auto start = time - (local % interval + interval) % interval;
  return interval >= 24h ? start + zone.offset(time) - zone.offset(start) : start;
}

Result<v1::AggregateHistoryRequest> aggregate_request(const Query& query,
                                                      const HistoryOptions& options) {
  v1::AggregateHistoryRequest request;
  request.set_tag(query.request.tag());
  *request.mutable_start() = query.request.start();
  const auto end = query.request.has_end() ? from_message(query.request.end())
                                           : resolve_time(query.client, "0s");
  if (!end) return failure(end.error());
  *request.mutable_end() = to_message(*end);
  if (!options.every) {
    request.set_points(options.points > 0 ? options.points : plot_width);
    return request;
  }
  const auto every = *options.every;
  *request.mutable_interval() = to_message(every);
  if (every % 24h == 0s) request.set_timezone(query.zone.name());
  // Whoever asks for the hours of the last day means whole hours.
  if (every > 0s && !parse_time(options.period.from))
    *request.mutable_start() =
        to_message(round_down(from_message(request.start()), every, query.zone));
  return request;
}

std::vector<RowPrinter::Cell> cells_of(const v1::Aggregate& interval, Format format) {
  const auto cell = [](bool is_set, double number) {
    return is_set ? RowPrinter::Cell{number} : RowPrinter::Cell();
  };
  auto mean = cell(interval.has_mean(), interval.mean());
  if (format == Format::text && interval.has_mean())
    mean = RowPrinter::word(fmt::format("{:.8g}", interval.mean()));
  return {cell(interval.has_min(), interval.min()),
          cell(interval.has_max(), interval.max()),
          mean,
          cell(interval.has_first(), interval.first()),
          cell(interval.has_last(), interval.last()),
          {static_cast<std::int64_t>(interval.count())},
          {std::chrono::duration<double>(from_message(interval.covered())).count()}};
}

Status print_aggregates(Query& query, v1::AggregateHistoryRequest request) {
  auto page = query.read(request);
  if (!page) return failure(page.error());
  query.begin_table({"min", "max", "mean", "first", "last", "count", "seconds"});
  for (; page; page = query.read(request)) {
    for (const auto& interval : page->intervals())
      query.print(from_message(interval.start()), cells_of(interval, query.format));
    if (from_message(page->end()) >= from_message(request.end())) break;
    *request.mutable_start() = page->end();
  }
  if (!page) return failure(page.error());
  return {};
}

Status print_plot(const Query& query, const v1::AggregateHistoryRequest& request) {
  const auto page = query.read(request);
  if (!page) return failure(page.error());
  if (!query.gateway.empty()) print_line(printable(query.gateway));
  std::vector<std::optional<Extent>> columns;
  bool has_any = false;
  for (const auto& interval : page->intervals()) {
    auto& column = columns.emplace_back();
    if (interval.has_min()) column = {interval.min(), interval.max()};
    has_any = has_any || interval.has_min();
  }
  if (!has_any) {
    remark(in_quotes(request.tag()) + " has no number in this period");
    return {};
  }
  const auto label = [&](const google::protobuf::Timestamp& time) {
    return format_time(std::chrono::floor<std::chrono::seconds>(from_message(time)), query.zone)
        .erase(19, 4);
  };
  for (const auto& line : draw_plot(columns, label(request.start()), label(request.end())))
    print_line(line);
  return {};
}

Status print_one(Query& query, const HistoryOptions& options) {
  if (!options.every && options.points == 0 && !options.plot)
    return print_samples(query, options.gaps);
  const auto aggregates = aggregate_request(query, options);
  if (!aggregates) return failure(aggregates.error());
  return options.plot ? print_plot(query, *aggregates) : print_aggregates(query, *aggregates);
}

Status print_history(const Client& client, Format format, const std::vector<std::string>& gateways,
                     const std::string& tag, const HistoryOptions& options) {
  const auto zone = resolve_zone(client, options.timezone);
  if (!zone) return failure(zone.error());
  Query query{client, format, *zone};
  auto& request = query.request;
  request.set_tag(tag);
  if (auto set = set_period(request, client, options.period); !set) return set;
  if (!request.has_start()) {
    const auto end = request.has_end() ? from_message(request.end()) : resolve_time(client, "0s");
    if (!end) return failure(end.error());
    *request.mutable_start() = to_message(*end - 1h);
  }

  // All gateways get the same intervals.
  if (gateways.size() > 1 && !request.has_end()) {
    if (auto set = set_period(request, client, {.to = "0s"}); !set) return set;
  }

  for (const auto& gateway : gateways) {
    query.gateway = gateway;
    if (auto printed = print_one(query, options); !printed) return printed;
  }
  if (query.printer) query.printer->end();
  return {};
}

}  // namespace

Exit history(const Remote& remote, const std::string& tag, const HistoryOptions& options) {
  return fleet_history(remote, {""}, tag, options);
}

Exit fleet_history(const Remote& remote, const std::vector<std::string>& gateways,
                   const std::string& tag, const HistoryOptions& options) {
  const auto printed = print_history(Client(remote), remote.format, gateways, tag, options);
  return printed ? Exit::done : fail(printed.error());
}

}  // namespace polygate::cli
