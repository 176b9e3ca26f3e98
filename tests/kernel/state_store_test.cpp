#include "state_store.h"

#include <gtest/gtest.h>

#include "power_cuts.h"

namespace polygate::testing {
namespace {

namespace fs = std::filesystem;

TEST(StateStore, APowerCutKeepsEachSavedChangeWhole) {
  const auto work = [](const fs::path& folder, std::int64_t& confirmed) {
    const auto store = StateStore::open(folder / "state.db").value();
    for (std::int64_t number = 1; number <= 600; confirmed = number++) {
      const auto padded = std::to_string(number).append(5000, ' ');
      ASSERT_TRUE(store->save({{{"setpoint", number}}, {{{"alarms", "high"}, padded}}}));
    }
  };
  cut_the_power(work, [](const fs::path& folder, std::int64_t confirmed) {
    const auto store = StateStore::open(folder / "state.db").value();
    ASSERT_FALSE(store->damage());
    if (confirmed == 0 && store->retained().empty()) return;
    const auto found = std::get<std::int64_t>(store->retained().at("setpoint"));
    EXPECT_TRUE(found == confirmed || found == confirmed + 1) << found << " for " << confirmed;
    EXPECT_EQ(std::stoi(store->records("alarms").at("high")), found);
  });
}

// Written from docs/state-format.md. Files like this exist, so it must never change.
TEST(StateStore, FormatOneOpensWhole) {
  constexpr std::array<std::string_view, 1> format_1 = {R"sql(
    CREATE TABLE retained (tag TEXT PRIMARY KEY, value BLOB) WITHOUT ROWID;
    CREATE TABLE programs (position INTEGER PRIMARY KEY, name TEXT UNIQUE, site_fingerprint TEXT,
      deployed BLOB, removed INTEGER, hold INTEGER);
    INSERT INTO retained VALUES ('limit', x'1054');
    INSERT INTO programs VALUES (1, 'pump', 'abc', x'', 0, 2);
  )sql"};
  const TemporaryFolder folder;
  Database(folder.path() / "state.db", format_1).execute("SELECT 1");

  const auto store = StateStore::open(folder.path() / "state.db").value();
  EXPECT_EQ(store->retained().at("limit"), Value(std::int64_t{42}));
  EXPECT_EQ(store->program("pump").hold, Hold::aborted);
  ASSERT_TRUE(store->save({{}, {{{"a", "key"}, "bytes"}, {{"b", "key"}, "other"}}}));
  EXPECT_EQ(store->records("a"), (Records{{"key", "bytes"}}));
}

TEST(StateStore, FormatTwoOpensWhole) {
  constexpr std::array<std::string_view, 2> format_2 = {R"sql(
    CREATE TABLE retained (tag TEXT PRIMARY KEY, value BLOB) WITHOUT ROWID;
    CREATE TABLE programs (position INTEGER PRIMARY KEY, name TEXT UNIQUE, site_fingerprint TEXT,
      deployed BLOB, removed INTEGER, hold INTEGER);
    INSERT INTO programs VALUES (1, 'pump', 'abc', x'0a0470756d70', 0, 1);
  )sql",
                                                        R"sql(
    CREATE TABLE records (plugin TEXT, key TEXT, bytes BLOB, PRIMARY KEY (plugin, key));
    INSERT INTO records VALUES ('sms', 'last-call', x'37');
  )sql"};
  const TemporaryFolder folder;
  Database(folder.path() / "state.db", format_2).execute("SELECT 1");

  const auto store = StateStore::open(folder.path() / "state.db").value();
  EXPECT_EQ(store->program("pump").deployed, "\n\4pump");
  EXPECT_EQ(store->program("pump").hold, Hold::stopped);
  EXPECT_EQ(store->records("sms"), (Records{{"last-call", "7"}}));
  EXPECT_TRUE(store->versions("pump").empty());
}

}  // namespace
}  // namespace polygate::testing
