#include <gtest/gtest.h>

#include "samples.h"
#include "test_store.h"

namespace polygate::archive {
namespace {

constexpr std::int64_t in_chunks = 1500;
constexpr std::int64_t in_journal = 10;

std::vector<Reading> ramp(std::int64_t from, std::int64_t to) {
  std::vector<Reading> samples;
  for (auto time = from; time < to; ++time) samples.push_back(good(time, time));
  return samples;
}

/// Leaves something in every table.
void fill(const TestStore& store) {
  for (const auto& sample : ramp(0, in_chunks + in_journal)) {
    must(store->add("a", sample));
    if (sample.time == time_at(in_chunks - 1)) store.compact_all();
  }
  must(store->add(Event()));
  must(store->commit());
}

void expect_set_aside(TestStore& store) {
  EXPECT_TRUE(store->take_damage_report());
  EXPECT_FALSE(store->take_damage_report());
  EXPECT_TRUE(exists(store.path().concat(".damaged-1")));

  must(store->add("b", good(true, 0)));
  store.compact_all();
  store.reopen();
  EXPECT_FALSE(store->take_damage_report());
  EXPECT_EQ(store.read_all("b").size(), 1);
}

TEST(Fault, DamageFoundAtOpen) {
  for (const auto* sql :
       {"UPDATE journal SET data = substr(data, 1, 20)", "DELETE FROM tags",
        "UPDATE tags SET id = 7", "UPDATE tags SET compacted = 3", "UPDATE tags SET compacted = -1",
        "DELETE FROM archive", "UPDATE archive SET next_event = -1"}) {
    SCOPED_TRACE(sql);
    TestStore store;
    fill(store);
    store.sql(sql);
    store.reopen();
    expect_set_aside(store);
  }
}

TEST(Fault, DamageFoundByAQueryKeepsWhatIsInMemory) {
  for (const auto* sql : {"UPDATE chunk_data SET data = zeroblob(100)", "DELETE FROM chunk_data",
                          "UPDATE chunks SET count = 5", "UPDATE open_chunks SET data = x''",
                          "UPDATE events SET severity = 9", "UPDATE events SET fields = x'7f'"}) {
    SCOPED_TRACE(sql);
    TestStore store;
    fill(store);
    store.sql(sql);
    const auto read = store->read("a", {});
    EXPECT_EQ((read ? store->list({}).error() : read.error()).code, ErrorCode::data_loss);
    ASSERT_TRUE(store->wants_commit());
    must(store->commit());
    expect_set_aside(store);
    EXPECT_EQ(exact(store.read_all("a")), exact(ramp(in_chunks, in_chunks + in_journal)));
  }
}

TEST(Fault, DamageFoundByCompactionKeepsWhatIsInMemory) {
  TestStore store;
  fill(store);
  store.sql("UPDATE open_chunks SET sequence = 1");
  store.compact_all();
  expect_set_aside(store);
  EXPECT_EQ(exact(store.read_all("a")), exact(ramp(in_chunks, in_chunks + in_journal)));
}

// A trigger makes the last statement of a transaction fail.
TEST(Fault, AWriteThatFailsChangesNothingAndCanBeRepeated) {
  for (const auto* write : {"INSERT", "DELETE"}) {
    SCOPED_TRACE(write);
    TestStore store;
    fill(store);
    store.sql(fmt::format(
        "CREATE TRIGGER refuse BEFORE {} ON journal BEGIN SELECT RAISE(ABORT, 'no'); END", write));
    const auto samples = ramp(0, 3000);
    for (const auto& sample : ramp(in_chunks + in_journal, 3000)) must(store->add("a", sample));
    must(store->add("new", good(true, 0)));
    must(store->add(Event()));

    const auto expect_all = [&] {
      EXPECT_EQ(exact(store.read_all("a")), exact(samples));
      EXPECT_EQ(store.read_all("new").size(), 1);
      EXPECT_EQ(must(store->list({})).events.size(), 2);
    };
    EXPECT_FALSE(store->compact());
    expect_all();
    store.sql("DROP TRIGGER refuse");
    store.compact_all();
    expect_all();
    store.reopen();
    expect_all();
  }
}

TEST(Fault, ALaterFormatIsRefused) {
  TestStore store;
  store.sql("PRAGMA user_version = 4");
  EXPECT_EQ(Store::open(store.path()).error().code, ErrorCode::failed_precondition);
  EXPECT_FALSE(exists(store.path().concat(".damaged-1")));
}

}  // namespace
}  // namespace polygate::archive
