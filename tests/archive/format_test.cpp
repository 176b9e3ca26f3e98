#include <gtest/gtest.h>

#include "samples.h"
#include "test_store.h"

namespace polygate::archive {
namespace {

using namespace std::string_literals;

// Written from docs/history-format.md. Files like this exist, so it must never change.
constexpr std::array<std::string_view, 1> format_1 = {R"sql(
  CREATE TABLE archive (identity BLOB, next_event INTEGER);
  CREATE TABLE tags (id INTEGER PRIMARY KEY, name TEXT, compacted INTEGER);
  CREATE TABLE journal (id INTEGER PRIMARY KEY, data BLOB);
  CREATE TABLE open_chunks (tag INTEGER PRIMARY KEY, sequence INTEGER, data BLOB);
  CREATE TABLE chunk_data (id INTEGER PRIMARY KEY AUTOINCREMENT, data BLOB);
  CREATE TABLE chunks (tag INTEGER, latest INTEGER, sequence INTEGER, count INTEGER,
    earliest INTEGER, data_id INTEGER, numbers INTEGER, least REAL, most REAL, first REAL,
    last REAL, seconds REAL, area REAL, PRIMARY KEY (tag, latest, sequence)) WITHOUT ROWID;
  CREATE TABLE events (sequence INTEGER PRIMARY KEY, time INTEGER, kind INTEGER, severity INTEGER,
    source TEXT, text TEXT, fields BLOB);
  CREATE INDEX events_by_time ON events (time);
  CREATE INDEX events_by_kind ON events (kind);
  CREATE INDEX events_by_source ON events (source, kind);

  INSERT INTO archive VALUES (zeroblob(16), 8);
  INSERT INTO tags VALUES (1, 'a', 2);
  INSERT INTO chunks VALUES (1, 1, 0, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0);
  INSERT INTO events VALUES (7, 5, 6, 1, 'pump', 'daily',
    x'016200010169010501720200000000000004400173030178017404d00f');
)sql"};

constexpr std::array<std::string_view, 2> format_2 = {format_1[0], R"sql(
  ALTER TABLE archive ADD COLUMN alive INTEGER;
  ALTER TABLE journal ADD COLUMN alive INTEGER;
  ALTER TABLE chunks ADD COLUMN next_event INTEGER NOT NULL DEFAULT 0;
  CREATE INDEX chunks_by_age ON chunks (data_id);
  CREATE TABLE breaks (time INTEGER PRIMARY KEY);
  CREATE TABLE marks (uptime INTEGER PRIMARY KEY, next_chunk INTEGER, next_event INTEGER);

  UPDATE archive SET alive = 30;
  INSERT INTO breaks VALUES (20), (10);
)sql"};

void write_format_1(const std::filesystem::path& path) {
  // One sample each, at 1 to 4 microseconds.
  const auto the_bool = "\x01\x00\x01\x02\x00\x02"s;
  const auto the_int = "\x01\x41\x01\x04\x00\x05"s;
  const auto the_real = "\x01\x82\x01\x06\x00\0\0\0\0\0\0\x04\x40"s;
  const auto the_time = "\x01\x04\x01\x08\x00\xD0\x0F"s;
  // The first entry is in a chunk already.
  const auto entries =
      "\x01\x01\x06"s + the_int + "\x01\x02\x0D" + the_real + "\x01\x03\x07" + the_time;

  Database database(path, format_1);
  const auto insert = [&](std::string_view sql, std::string_view bytes) {
    database.prepare(sql).with(Blob{Compressor().compress({bytes})}).run();
  };
  insert("INSERT INTO chunk_data VALUES (1, ?)", the_bool);
  insert("INSERT INTO open_chunks VALUES (1, 1, ?)", the_int);
  insert("INSERT INTO journal VALUES (1, ?)", entries);
}

TEST(Format, OneIsReadAsDocumented) {
  const testing::TemporaryFolder folder;
  write_format_1(folder.path() / "history.db");
  const auto store = must(Store::open(folder.path() / "history.db"));

  const std::vector<Reading> samples = {good(true, 1),
                                        {std::int64_t{-3}, Quality::stale, time_at(2)},
                                        {2.5, Quality::bad, time_at(3)},
                                        good(time_at(1000), 4)};
  EXPECT_EQ(exact(must(store->read("a", {})).samples), exact(samples));

  const auto interval = must(store->aggregate("a", {{time_at(0), time_at(9)}})).at(0);
  EXPECT_DOUBLE_EQ(interval.mean(), -1);

  const auto event = must(store->list({})).events.at(0);
  EXPECT_EQ(event.sequence, 7);
  EXPECT_EQ(event.report.kind, EventKind::record);
  EXPECT_EQ(event.report.severity, Severity::warning);
  std::string fields;
  for (const auto& [name, value] : event.report.fields) {
    fields += fmt::format("{}={} ", name, format_value(value));
  }
  EXPECT_EQ(fields, "b=true i=-3 r=2.5 s=x t=1970-01-01T00:00:00.001Z ");
}

TEST(Format, TwoIsReadAndExportedWhole) {
  const testing::TemporaryFolder folder;
  const auto path = folder.path() / "history.db";
  write_format_1(path);
  EXPECT_EQ(Database(path, format_2).number("PRAGMA user_version"), 2);
  const auto store = must(Store::open(path));

  EXPECT_EQ(must(store->read("a", {})).samples.size(), 4);
  const auto found = must(store->export_records({.lane = Lane::history, .tags = {"*"}}));
  EXPECT_EQ(found.breaks, (std::vector{time_at(10), time_at(20), time_at(30)}));
  EXPECT_EQ(found.next.samples, std::vector<std::int64_t>{4});
  EXPECT_EQ(found.events.at(0).report.text, "daily");
}

}  // namespace
}  // namespace polygate::archive
