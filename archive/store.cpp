#include "store.h"

#include <fmt/core.h>

#include "polygate/text.h"
#include "schema.h"
#include "timeline.h"

namespace polygate::archive {
namespace {

// These keep a start, which replays the journal, and a query, which decodes all of its tag's
// entries, quick.
constexpr std::size_t most_journal_rows = 10'000;
constexpr std::size_t most_bytes_per_series = 256 << 10;
constexpr std::size_t events_beside_samples = 128 << 10;

tl::unexpected<Error> too_large(std::string_view what) {
  return failure(ErrorCode::out_of_range,
                 fmt::format("{} is larger than {}", what, format_size(largest_item)));
}

tl::unexpected<Error> no_room(std::string_view what) {
  return failure(ErrorCode::resource_exhausted,
                 fmt::format("too many {} are waiting for the disk", what));
}

bool is_damage(const Status& status) {
  return !status && status.error().code == ErrorCode::data_loss;
}

}  // namespace

Store::Store(std::filesystem::path path, StoreLimits limits)
    : path_(std::move(path)), quota_(limits.quota_bytes), limits_(limits), ageing_(limits.ages) {
  // The journal cannot be purged, so it must leave room.
  limits_.sample_bytes = std::min<std::uint64_t>(limits.sample_bytes, quota_.room() / 2);
}

// Checking the whole file would take minutes on an SD card, so damage is found as it is met.
Result<std::unique_ptr<Store>> Store::open(std::filesystem::path path, StoreLimits limits,
                                           std::int64_t first_event) {
  std::unique_ptr<Store> store(new Store(std::move(path), limits));
  try {
    auto database = store->open_file();
    store->events_.load(database, first_event);
    store->journal_.load(database);
    store->breaks_.load(database);
    store->ageing_.load(database);
    store->events_.reserve_numbers(database);
    store->database_ = std::move(database);
  } catch (const DatabaseError& error) {
    if (error.error().code != ErrorCode::data_loss) return failure(error.error());
    store->damage_ = error.what();
  }
  if (const auto ready = store->commit(); !ready) return failure(ready.error());
  // A journal that was written under a higher limit would leave no room for new samples.
  while (store->journal_.held_bytes() >= store->limits_.sample_bytes / 2) {
    if (!store->compact()) break;
  }
  return store;
}

Database Store::open_file() {
  auto database = open_history(path_);
  quota_.configure(database);
  auto identity = database.prepare("SELECT lower(hex(identity)) FROM archive");
  if (identity.next()) identity_ = identity.bytes(0);
  return database;
}

Database& Store::replace_file() {
  if (damage_) {
    const auto kept = set_aside(path_);
    if (!kept) throw DatabaseError(kept.error().code, kept.error().message);
    damage_report_ =
        fmt::format("the history file is damaged ({}) and was kept as {}; history starts afresh",
                    *damage_, kept->filename().string());
    damage_.reset();
  }
  auto database = open_file();
  events_.reserve_numbers(database);
  compaction_.reset();
  journal_.start_over();
  breaks_.start_over();
  return database_.emplace(std::move(database));
}

Status Store::attempt(const Work& work) {
  try {
    work(database_ ? *database_ : replace_file());
    return {};
  } catch (const DatabaseError& error) {
    if (error.error().code != ErrorCode::data_loss) return failure(error.error());
    copy_.reset();
    database_.reset();
    damage_ = error.what();
    return failure(ErrorCode::data_loss,
                   fmt::format("the history file is damaged ({})", error.what()));
  }
}

// A write goes on into the fresh file. A query does not: its caller must hear of the loss.
Status Store::attempt_write(const Work& work) {
  const auto first = attempt(work);
  return is_damage(first) ? attempt(work) : first;
}

void Store::set_time(WallTime now, Duration running) {
  now_ = now;
  running_ = running;
}

Status Store::add(std::string_view tag, Reading sample) {
  if (text_size(sample.value) > largest_item) return too_large("a value of " + in_quotes(tag));
  if (journal_.held_bytes() >= limits_.sample_bytes) return no_room("samples");
  journal_.add(tag, std::move(sample));
  if (journal_.loose_bytes() >= limits_.sample_bytes / 8) journal_.pack();
  return {};
}

Status Store::add(Event event) {
  if (size_of(event) > largest_item) return too_large("an event of " + in_quotes(event.source));
  if (events_.held_bytes() >= limits_.event_bytes ||
      events_.unwritten() >= EventLog::most_unwritten) {
    return no_room("events");
  }
  events_.add(std::move(event));
  return {};
}

bool Store::wants_commit() const {
  return !database_ || events_.held_bytes() >= limits_.event_bytes / 8 ||
         events_.unwritten() >= EventLog::most_unwritten / 8;
}

void Store::write_all(Database& database) {
  journal_.pack();
  while (events_.unwritten() > 0 || journal_.has_unwritten() || breaks_.has_unwritten()) {
    // A backlog of events goes first, and keeps each transaction small.
    const bool with_samples = events_.held_bytes() < events_beside_samples;
    std::int64_t events = 0;
    database.transaction([&] {
      events = events_.write(database);
      if (events > 0) write_alive(database);
      if (with_samples) journal_.write(database, compressor_, now_);
      breaks_.write(database);
    });
    needs_mark_ = true;
    needs_seal_ = needs_seal_ || journal_.has_unwritten();
    events_.written(events);
    if (with_samples) journal_.written();
    breaks_.written();
    quota_.enforce(database, bearable_loss());
  }
}

void Store::write_alive(Database& database) const {
  database.prepare("UPDATE archive SET alive = ?").with(micros_of(now_)).run();
}

// Alarms are not given up for a journal that compaction is about to shrink.
Quota::Loss Store::bearable_loss() const {
  return journal_.size().bytes > limits_.sample_bytes ? Quota::Loss::oldest : Quota::Loss::alarms;
}

Status Store::commit() {
  return attempt_write([this](Database& database) { write_all(database); });
}

Status Store::close() {
  return attempt_write([this](Database& database) {
    write_all(database);
    database.transaction([&] {
      events_.release_numbers(database);
      write_alive(database);
      ageing_.mark(database, running_, next_event());
    });
  });
}

bool Store::wants_compaction() const {
  return compaction_ || journal_.size().bytes >= limits_.sample_bytes / 4 ||
         journal_.size().rows >= most_journal_rows ||
         journal_.longest_series() >= most_bytes_per_series;
}

void Store::step_compaction(Database& database, bool seal) {
  write_all(database);
  auto& compaction = compaction_ ? *compaction_ : compaction_.emplace(database, journal_, seal);
  if (compaction.step(database, compressor_, next_event(), limits_.step_bytes)) compaction_.reset();
  needs_mark_ = true;
  quota_.enforce(database, bearable_loss());
}

Status Store::compact() {
  return attempt_write([this](Database& database) { step_compaction(database, false); });
}

/// Returns false if there was nothing left to do.
bool Store::step_retention(Database& database) {
  if (needs_seal_ && ageing_.begins_period(running_)) {
    step_compaction(database, true);
    needs_seal_ = false;
    return true;
  }
  if (quota_.tidy(database, bearable_loss()) || ageing_.expire(database, running_)) return true;
  if (needs_mark_) ageing_.mark(database, running_, events_.first_unwritten());
  needs_mark_ = false;
  return false;
}

Status Store::keep_up() {
  if (wants_compaction()) return compact();
  return attempt_write([this](Database& database) {
    if (step_retention(database)) return;
    // Sooner at first, so that short runs which end in a power cut add to the age too.
    const auto resolution = ageing_.resolution();
    next_upkeep_ = running_ + std::clamp(running_, resolution / 60, resolution);
  });
}

Result<SamplePage> Store::read(std::string_view tag, const SampleQuery& query) {
  const auto* const series = journal_.find(tag);
  if (!series) return SamplePage();
  PageBuilder page(query);
  const auto read = attempt([&](Database& database) {
    read_chunks(database, series->id(), page);
    series->read(page);
  });
  if (!read) return failure(read.error());
  auto found = std::move(page).finish();
  const auto end = found.next ? found.next->time : query.end.value_or(WallTime::max());
  for (auto time = breaks().lower_bound(query.from.time);
       time != breaks().end() && *time < end && found.breaks.size() < SampleQuery().limit; ++time) {
    found.breaks.push_back(*time);
  }
  return found;
}

Result<std::vector<Aggregate>> Store::aggregate(std::string_view tag, const AggregateQuery& query) {
  std::vector<Aggregate> intervals(query.edges.size() - 1);
  const auto* const series = journal_.find(tag);
  const auto read = attempt([&](Database& database) {
    if (series) intervals = aggregate_series(database, *series, query, breaks());
  });
  if (!read) return failure(read.error());
  return intervals;
}

Result<EventPage> Store::list(const EventQuery& query) {
  EventPage page;
  const auto listed = attempt([&](Database& database) { page = events_.list(database, query); });
  if (!listed) return failure(listed.error());
  return page;
}

Result<Export> Store::export_records(const ExportQuery& query) {
  Export found;
  const auto read = attempt([&](Database& database) {
    if (query.lane != Lane::none) write_all(database);
    found = export_from(database, journal_.series(), events_, query);
  });
  if (!read) return failure(read.error());
  return found;
}

Result<std::string> Store::bookmark() {
  std::string bytes;
  const auto read = attempt([&](Database& database) {
    auto row = database.prepare("SELECT data FROM bookmark");
    if (row.next()) bytes = row.bytes(0);
  });
  if (!read) return failure(read.error());
  return bytes;
}

Status Store::save_bookmark(const Cursor& cursor, std::string_view bytes) {
  return attempt([&](Database& database) {
    database
        .prepare(
            "INSERT INTO bookmark VALUES (1, ?1, ?2, 0, ?3) "
            "ON CONFLICT DO UPDATE SET alarms = ?1, events = ?2, data = ?3")
        .with(cursor.alarms, cursor.events, Blob{bytes})
        .run();
  });
}

Result<bool> Store::copy_to(const std::filesystem::path& target) {
  constexpr int pages_per_step = 256;
  // A card that takes no more writes is the best reason to copy what it has.
  if (auto written = attempt([this](Database& database) { write_all(database); });
      is_damage(written)) {
    return failure(written.error());
  }
  bool is_complete = false;
  const auto stepped = attempt([&](Database& database) {
    is_complete = (copy_ ? *copy_ : copy_.emplace(database, target)).step(pages_per_step);
  });
  if (is_complete || !stepped) copy_.reset();
  if (!stepped) return failure(stepped.error());
  return is_complete;
}

bool Store::is_held_by_a_reader() const {
  std::error_code error;
  const auto size = std::filesystem::file_size(path_.string() + "-wal", error);
  return !error && std::cmp_greater(size, quota_.most_wal_bytes());
}

std::uintmax_t Store::disk_bytes() const {
  std::uintmax_t bytes = 0;
  for (const auto* suffix : {"", "-wal", "-shm"}) {
    std::error_code error;
    const auto size = std::filesystem::file_size(path_.string() + suffix, error);
    if (!error) bytes += size;
  }
  return bytes;
}

}  // namespace polygate::archive
