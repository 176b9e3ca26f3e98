#include <gtest/gtest.h>

#include <fstream>

#include "restore.h"
#include "samples.h"
#include "test_store.h"

namespace polygate::archive {
namespace {

TEST(Backup, HasAllThatWasAddedWhileItWasMade) {
  TestStore store;
  std::int64_t count = 0;
  const auto add = [&] {
    must(store->add("a", good(count, count)));
    must(store->add(Event{.report = info_report(std::string(50'000, 'x'))}));
    ++count;
  };
  while (count < 80) add();
  const auto copy = store.path().concat(".copy");
  int steps = 0;
  do {
    add();
    store.compact_all();
    add();
    ++steps;
  } while (!must(store->copy_to(copy)));
  ASSERT_GT(steps, 3);

  must(prepare_backup(copy));
  const auto restored = must(Store::open(copy));
  EXPECT_EQ(exact(must(restored->read("a", {})).samples), exact(store.read_all("a")));
  EXPECT_EQ(must(restored->list({.latest = true})).events.back().sequence, count);
  EXPECT_NE(restored->identity(), store->identity());
}

TEST(Backup, DamageAnywhereIsFoundBeforeARestore) {
  for (const auto* sql :
       {"UPDATE chunk_data SET data = zeroblob(100)", "DELETE FROM chunk_data", "DELETE FROM tags",
        "UPDATE open_chunks SET data = x''", "UPDATE journal SET data = x'00'", "DROP TABLE marks",
        "DROP TABLE breaks", "UPDATE events SET fields = x'7f'", "PRAGMA user_version = 0",
        "PRAGMA user_version = 9",
        "CREATE TRIGGER t AFTER INSERT ON events BEGIN DELETE FROM chunks; END"}) {
    SCOPED_TRACE(sql);
    TestStore store;
    for (std::int64_t time = 0; time < 2000; ++time) must(store->add("a", good(time, time)));
    store.compact_all();
    must(store->add("a", good(true, 0)));
    must(store->add(Event()));
    const auto copy = store.path().concat(".copy");
    ASSERT_TRUE(must(store->copy_to(copy)));
    Database(copy, std::array<std::string_view, 3>()).execute(sql);
    EXPECT_FALSE(prepare_backup(copy));
  }
}

TEST(Backup, OtherFilesAreRefused) {
  const testing::TemporaryFolder folder;
  const auto path = folder.path() / "file";
  for (const auto* content : {"", "time,value,quality\n", "SQLite format 3"}) {
    std::ofstream(path) << content;
    EXPECT_FALSE(prepare_backup(path));
  }
  remove_database(path);
  Database(path, std::array<std::string_view, 1>{"CREATE TABLE retained (tag)"})
      .execute("SELECT 1");
  EXPECT_FALSE(prepare_backup(path));
}

}  // namespace
}  // namespace polygate::archive
