#include "record_options.h"

#include "polygate/events.h"
#include "polygate/text.h"

namespace polygate::cli {
namespace {

Result<std::string> parse_bound(const std::string& text) {
  if (parse_duration(text) || parse_time(text)) return text;
  return invalid(in_quotes(text) +
                 " is neither a time, such as 2026-01-05T08:00:00Z, nor a duration, such as 2h");
}

Result<std::string> parse_zone(const std::string& name) {
  const auto zone = TimeZone::named(name);
  if (zone || name == "site") return name;
  return failure(zone.error());
}

void add_period(CLI::App& verb, Period& period) {
  add_parsed(verb, "--from", period.from, parse_bound, "TIME", "A time, or a duration before now");
  add_parsed(verb, "--to", period.to, parse_bound, "TIME", "A time, or a duration before now");
}

}  // namespace

std::function<Exit()> as_table(Remote& remote, const bool& csv, const HistoryOptions& options,
                               std::function<Exit()> action) {
  return [&remote, &csv, &options, action = std::move(action)] {
    if (remote.format == Format::json && (csv || options.plot))
      return fail(csv ? "choose --csv or --json" : "choose --plot or --json", Exit::usage);
    if (csv) remote.format = Format::csv;
    return action();
  };
}

void add_table_options(CLI::App& verb, bool& csv, HistoryOptions& options) {
  verb.add_flag("--csv", csv, "Print CSV");
  add_parsed(verb, "--timezone", options.timezone, parse_zone, "ZONE",
             "Show times in this zone, or in the gateway's with 'site' (UTC)");
}

void add_history_options(CLI::App& verb, HistoryOptions& options) {
  add_period(verb, options.period);
  add_parsed(verb, "--every", options.every, parse_duration, "DURATION",
             "Print min, max, mean, first, last and count for each such interval");
  verb.add_option("--points", options.points, "The same for so many equal intervals")
      ->check(CLI::Range(1, 10'000))
      ->excludes("--every");
  verb.add_flag("--plot", options.plot, "Draw them; --points gives the width")
      ->excludes("--csv", "--every");
  verb.add_flag("--gaps", options.gaps, "Among samples, also print where recording broke off")
      ->excludes("--every", "--points", "--plot");
}

void add_kind_option(CLI::App& verb, LogsOptions& options) {
  add_repeated(verb, "--kind", options.kinds, "KIND", "Only events of this kind")
      ->check(CLI::IsMember(
          std::vector<std::string>(event_kind_names.begin(), event_kind_names.end())));
}

void add_event_options(CLI::App& verb, LogsOptions& options) {
  add_period(verb, options.period);
  verb.add_option("--source", options.source, "Only from this program, plugin or user");
  verb.add_option("-n,--lines", options.lines, "Only the last so many")->check(CLI::Range(1, 1000));
}

}  // namespace polygate::cli
