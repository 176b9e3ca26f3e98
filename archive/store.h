#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>

#include "ageing.h"
#include "aggregator.h"
#include "breaks.h"
#include "compaction.h"
#include "event_log.h"
#include "export.h"
#include "journal.h"
#include "page.h"
#include "quota.h"

namespace polygate::archive {

/// Of one sample's text, and of one event by size_of(). Either then fits a frame and a response.
inline constexpr std::size_t largest_item = 1 << 20;

struct StoreLimits {
  /// For samples that are not in chunks yet. Compaction starts when a quarter is used.
  std::size_t sample_bytes = 32 << 20;
  /// For events that are not on disk yet.
  std::size_t event_bytes = 8 << 20;
  /// What one step of compaction writes.
  std::size_t step_bytes = 512 << 10;
  /// On disk: 0, or at least Quota::least.
  std::int64_t quota_bytes = 0;
  Ages ages;
};

/// One history file. Use it from one thread at a time.
///
/// What is added waits in memory until commit(), and queries see it at once. It goes on waiting
/// when a write fails. A file that turns out damaged, at any time, is set aside and a fresh one
/// takes its place, along with all that is in memory.
class Store : public Pinned {
 public:
  /// No new event gets a number below `first_event`.
  static Result<std::unique_ptr<Store>> open(std::filesystem::path path, StoreLimits limits = {},
                                             std::int64_t first_event = 1);

  /// The store has no clock. `now` goes into the file with each write, and the last one becomes a
  /// break when the file is opened again. `running` counts from open().
  void set_time(WallTime now, Duration running);

  /// Both refuse what is too large, and what memory has no room for.
  Status add(std::string_view tag, Reading sample);
  Status add(Event event);
  void add_break(WallTime time) { breaks_.add(time); }
  /// Many events are waiting, or a damaged file has to be replaced.
  bool wants_commit() const;

  /// Returns when all that was added is on disk. Writes nothing if nothing was.
  Status commit();
  /// Commits for the last time.
  Status close();

  /// The journal has grown large, or a compaction is under way.
  bool wants_compaction() const;
  /// Commits, and takes one short step of a compaction, which it starts if none is under way.
  Status compact();
  /// Compaction or retention has work to do.
  bool wants_upkeep() const { return wants_compaction() || running_ >= next_upkeep_; }
  /// One short step of that work.
  Status keep_up();

  bool has_tag(std::string_view tag) const { return journal_.find(tag) != nullptr; }
  Result<SamplePage> read(std::string_view tag, const SampleQuery& query);
  Result<std::vector<Aggregate>> aggregate(std::string_view tag, const AggregateQuery& query);
  Result<EventPage> list(const EventQuery& query);
  const std::set<WallTime>& breaks() const { return breaks_.times(); }

  /// Commits first, unless it is only to count.
  Result<Export> export_records(const ExportQuery& query);
  /// Empty if there is none.
  Result<std::string> bookmark();
  /// Returns when it is on disk. Retention counts the events that it deletes beyond `cursor`.
  Status save_bookmark(const Cursor& cursor, std::string_view bytes);

  /// One short step of a copy to `target`, which it starts if none is under way. Returns true when
  /// the copy is complete, with all that was added until then and could be written.
  Result<bool> copy_to(const std::filesystem::path& target);
  void abandon_copy() { copy_.reset(); }

  /// In hexadecimal.
  const std::string& identity() const { return identity_; }
  std::int64_t next_event() const { return events_.first_unwritten() + events_.unwritten(); }
  std::uintmax_t disk_bytes() const;
  /// Another process keeps a transaction open, and so the WAL grows beyond its share.
  bool is_held_by_a_reader() const;
  Quota::Loss quota_loss() const { return quota_.worst_loss(); }
  /// Says, once, that a file was set aside.
  std::optional<std::string> take_damage_report() { return std::exchange(damage_report_, {}); }

 private:
  using Work = std::function<void(Database&)>;

  Store(std::filesystem::path path, StoreLimits limits);

  Database open_file();
  Database& replace_file();
  Status attempt(const Work& work);
  Status attempt_write(const Work& work);
  void write_all(Database& database);
  void write_alive(Database& database) const;
  void step_compaction(Database& database, bool seal);
  bool step_retention(Database& database);
  Quota::Loss bearable_loss() const;

  std::filesystem::path path_;
  Quota quota_;
  StoreLimits limits_;
  /// Empty from when damage is found until a fresh file has been made.
  std::optional<Database> database_;
  std::optional<DatabaseCopy> copy_;
  std::string identity_;
  /// What is wrong with the file, until it has been set aside.
  std::optional<std::string> damage_;
  std::optional<std::string> damage_report_;

  Compressor compressor_;
  Journal journal_;
  EventLog events_;
  Breaks breaks_;
  std::optional<Compaction> compaction_;

  Ageing ageing_;
  WallTime now_ = WallTime::max();
  Duration running_{};
  Duration next_upkeep_{};
  // So that an archive in which nothing changes writes nothing.
  bool needs_seal_ = true;
  bool needs_mark_ = true;
};

}  // namespace polygate::archive
