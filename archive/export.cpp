#include "export.h"

#include <algorithm>

#include "block.h"
#include "chunks.h"
#include "polygate/text.h"

namespace polygate::archive {
namespace {

constexpr std::int64_t most_breaks = 1000;

constexpr std::array other_kinds = {EventKind::log,   EventKind::message, EventKind::sms,
                                    EventKind::fault, EventKind::audit,   EventKind::record};
static_assert(alarm_kinds.size() + other_kinds.size() == event_kind_names.size());

class Exporter {
 public:
  Exporter(Database& database, const ExportQuery& query)
      : database_(database),
        query_(query),
        oldest_(
            database.prepare("SELECT coalesce((SELECT min(sequence) FROM chunks WHERE tag = ?1), "
                             "(SELECT sequence FROM open_chunks WHERE tag = ?1), ?2)")),
        chunk_(database.prepare(
            "SELECT sequence, data FROM (SELECT sequence, data_id FROM chunks WHERE tag = ?1 "
            "AND sequence <= ?2 ORDER BY sequence DESC LIMIT 1) JOIN chunk_data ON id = data_id "
            "UNION ALL SELECT sequence, data FROM open_chunks WHERE tag = ?1 AND sequence <= ?2 "
            "ORDER BY sequence DESC LIMIT 1")) {
    found_.next = query.from;
    found_.turn = query.turn;
  }

  Export run(const std::deque<Series>& all_series, const EventLog& events) && {
    auto& next = found_.next;
    next.samples.resize(all_series.size());
    const auto chosen = choose(all_series);
    found_.unsent += count_events(alarm_kinds, next.alarms, INT64_MAX) +
                     count_events(other_kinds, next.events, INT64_MAX);
    found_.events_until = count_events(alarm_kinds, next.alarms, query_.until.alarms) +
                          count_events(other_kinds, next.events, query_.until.events);
    found_.deleted_events = database_.number("SELECT deleted_events FROM bookmark");
    if (query_.lane == Lane::alarms) take_events(events, alarm_kinds, next.alarms);
    if (query_.lane == Lane::history) {
      take_breaks();
      take_events(events, other_kinds, next.events);
      take_samples(chosen);
    }
    return std::move(found_);
  }

 private:
  std::int64_t& next_of(const Series& series) { return found_.next.samples[series.id() - 1]; }

  /// Those with samples to send, in the order of their turns.
  std::deque<const Series*> choose(const std::deque<Series>& all_series) {
    std::deque<const Series*> chosen;
    for (std::size_t count = 0; count < all_series.size(); ++count) {
      const auto& series = all_series[(query_.turn + count) % all_series.size()];
      const auto is_named = [&](const auto& pattern) { return matches(pattern, series.name()); };
      if (next_of(series) >= series.packed()) continue;
      // Also for a tag that is not chosen, so that choosing it later does not look like a loss.
      const auto deleted = skip_deleted(series);
      if (std::ranges::none_of(query_.tags, is_named)) continue;
      found_.deleted_samples += deleted;
      if (next_of(series) >= series.packed()) continue;
      found_.unsent += series.packed() - next_of(series);
      chosen.push_back(&series);
    }
    return chosen;
  }

  /// Returns how many there are.
  std::int64_t skip_deleted(const Series& series) {
    auto& next = next_of(series);
    if (next >= series.compacted() || !oldest_.with(series.id(), series.compacted()).next())
      return 0;
    const auto deleted = std::max<std::int64_t>(checked_sequence(oldest_.integer(0)) - next, 0);
    oldest_.reset();
    next += deleted;
    return deleted;
  }

  std::int64_t count_events(std::span<const EventKind> kinds, std::int64_t after,
                            std::int64_t last) {
    if (last <= after) return 0;
    auto rows = database_.prepare(
        "SELECT count(*) FROM events INDEXED BY events_by_kind "
        "WHERE kind = ? AND sequence > ? AND sequence <= ?");
    std::int64_t count = 0;
    for (const auto kind : kinds) {
      if (rows.with(static_cast<std::int64_t>(kind), after, last).next()) count += rows.integer(0);
    }
    return count;
  }

  void take_breaks() {
    auto rows = database_.prepare(
        "SELECT time, number FROM breaks WHERE number > ? ORDER BY number LIMIT ?");
    for (rows.with(found_.next.breaks, most_breaks); rows.next();) {
      found_.breaks.push_back(time_at(rows.integer(0)));
      found_.next.breaks = rows.integer(1);
    }
    found_.has_more = std::ssize(found_.breaks) == most_breaks;
  }

  // Half the room, so that a flood of events leaves some for samples.
  void take_events(const EventLog& events, std::span<const EventKind> kinds, std::int64_t& after) {
    auto page = events.list(database_, {.kinds = {kinds.begin(), kinds.end()},
                                        .after_sequence = after,
                                        .size_limit = query_.bytes / 2});
    for (const auto& event : page.events) bytes_ += size_of(event);
    if (!page.events.empty()) after = page.events.back().sequence;
    found_.events = std::move(page.events);
    found_.has_more = found_.has_more || page.truncated;
  }

  // A block of each in turn, so that no tag starves the others.
  void take_samples(std::deque<const Series*> waiting) {
    while (!waiting.empty() && bytes_ < query_.bytes && samples_ < query_.samples) {
      const auto& series = *waiting.front();
      waiting.pop_front();
      take_block(series);
      if (next_of(series) < series.packed()) waiting.push_back(&series);
    }
    if (waiting.empty()) return;
    found_.turn = waiting.front()->id() - 1;
    found_.has_more = true;
  }

  void take_block(const Series& series) {
    auto& next = next_of(series);
    auto samples = next < series.compacted() ? read_chunk(series) : read_entries(series);
    if (const auto full = full_block(samples); full > 0) samples.resize(full);
    if (samples.empty()) return;
    const auto& run = found_.runs.emplace_back(
        Run{series.id(), series.name(), next, encode_block(samples).joined()});
    bytes_ += run.name.size() + run.block.size();
    samples_ += std::ssize(samples);
    next += std::ssize(samples);
  }

  /// From the next sample to the end of its chunk.
  std::vector<Reading> read_chunk(const Series& series) {
    const auto next = next_of(series);
    std::vector<Reading> samples;
    std::int64_t first = 0;
    if (chunk_.with(series.id(), next).next()) {
      first = checked_sequence(chunk_.integer(0));
      samples = decode_chunk(chunk_.bytes(1));
      chunk_.reset();
    }
    if (next - first >= std::ssize(samples)) {
      skip_hole(series);
      return {};
    }
    samples.erase(samples.begin(), samples.begin() + (next - first));
    return samples;
  }

  // A salvaged file has numbers without samples.
  void skip_hole(const Series& series) {
    auto& next = next_of(series);
    auto later = database_.prepare(
        "SELECT min(sequence) FROM (SELECT sequence FROM chunks WHERE tag = ?1 UNION ALL "
        "SELECT sequence FROM open_chunks WHERE tag = ?1 UNION ALL SELECT ?3) WHERE sequence > ?2");
    if (!later.with(series.id(), next, series.compacted()).next()) damaged("a chunk is missing");
    const auto end = checked_sequence(later.integer(0));
    found_.deleted_samples += end - next;
    next = end;
  }

  /// From the next sample on, a block's worth or more.
  std::vector<Reading> read_entries(const Series& series) {
    const auto next = next_of(series);
    std::vector<Reading> samples;
    for (ByteReader reader(series.entries()); !reader.at_end() && full_block(samples) == 0;) {
      const auto entry = Entry::read(reader);
      const auto sent = std::max<std::int64_t>(next - entry.sequence, 0);
      if (std::cmp_greater_equal(sent, ByteReader(entry.block).varint())) continue;
      auto block = decode_block(entry.block);
      std::move(block.begin() + sent, block.end(), std::back_inserter(samples));
    }
    if (samples.empty()) damaged("the journal lacks a sample");
    return samples;
  }

  Database& database_;
  const ExportQuery& query_;
  Statement oldest_;
  Statement chunk_;
  Export found_;
  std::size_t bytes_ = 0;
  std::int64_t samples_ = 0;
};

}  // namespace

Export export_from(Database& database, const std::deque<Series>& all_series, const EventLog& events,
                   const ExportQuery& query) {
  return Exporter(database, query).run(all_series, events);
}

}  // namespace polygate::archive
