#include <gtest/gtest.h>

#include <map>
#include <random>

#include "block.h"
#include "samples.h"
#include "test_store.h"

namespace polygate::archive {
namespace {

using namespace std::chrono_literals;

/// Follows a store as the uplink does.
struct Follower {
  ExportQuery query{.lane = Lane::history, .tags = {"*"}};
  std::map<std::string, std::vector<Reading>> samples;
  std::vector<std::string> texts;
  std::vector<WallTime> breaks;
  std::int64_t deleted = 0;

  bool step(const TestStore& store) {
    const auto found = must(store->export_records(query));
    for (const auto& run : found.runs)
      std::ranges::copy(decode_block(run.block), std::back_inserter(samples[run.name]));
    for (const auto& event : found.events) texts.push_back(event.report.text);
    breaks.insert(breaks.end(), found.breaks.begin(), found.breaks.end());
    deleted += found.deleted_samples;
    query.from = found.next;
    query.turn = found.turn;
    return found.has_more;
  }

  void catch_up(const TestStore& store) {
    while (step(store)) {
    }
  }
};

void add_counts(const TestStore& store, const std::string& tag, int from, int end) {
  for (std::int64_t count = from; count < end; ++count) must(store->add(tag, good(count, count)));
}

void add_event(const TestStore& store, EventKind kind, std::string text) {
  must(store->add({.source = "p", .report = {kind, Severity::info, std::move(text)}}));
}

TEST(Export, GivesEachSampleOnceWhereverItLiesAndWhateverHappensBetween) {
  for (unsigned seed = 0; seed < 30; ++seed) {
    std::mt19937 random(seed);
    TestStore store;
    Follower follower;
    follower.query.samples = 1 + static_cast<int>(random() % 1500);
    int count = 0;
    for (int step = 0; step < 40; ++step) {
      const auto choice = random() % 8;
      const int more = 1 + static_cast<int>(random() % 700);
      if (choice < 4) add_counts(store, std::string(1, "abc"[random() % 3]), count, count + more);
      if (choice == 4) must(store->compact());
      if (choice == 5) store.reopen();
      if (choice > 5) follower.step(store);
      count += more;
    }
    follower.catch_up(store);
    for (const auto* tag : {"a", "b", "c"})
      ASSERT_EQ(exact(follower.samples[tag]), exact(store.read_all(tag))) << "seed " << seed;
    EXPECT_EQ(follower.deleted, 0);
  }
}

TEST(Export, TagsTakeTurnsAndOnlyChosenOnesCount) {
  const TestStore store;
  for (const auto* tag : {"a", "b", "other"}) add_counts(store, tag, 0, 3000);
  Follower follower;
  follower.query.tags = {"?"};
  follower.query.samples = 1;
  follower.step(store);
  follower.step(store);
  EXPECT_EQ(follower.samples["a"].size(), 1024);
  EXPECT_EQ(follower.samples["b"].size(), 1024);
  EXPECT_EQ(must(store->export_records(follower.query)).unsent, 2 * (3000 - 1024));
}

TEST(Export, AlarmsHaveALaneOfTheirOwnAndBreaksComeInTheOrderTheyWereMade) {
  const TestStore store;
  add_event(store, EventKind::audit, "first");
  add_event(store, EventKind::alarm, "second");
  add_event(store, EventKind::transition, "third");
  store->add_break(time_at(9));
  Follower follower;
  for (const auto lane : {Lane::alarms, Lane::history}) {
    follower.query.lane = lane;
    follower.catch_up(store);
  }
  store->add_break(time_at(5));
  follower.catch_up(store);
  EXPECT_EQ(follower.texts, (std::vector<std::string>{"second", "third", "first"}));
  EXPECT_EQ(follower.breaks, (std::vector{time_at(9), time_at(5)}));
}

TEST(Export, CountsWhatRetentionHasDeletedBeyondTheBookmark) {
  const TestStore store({.ages = {.ordinary = 80s}});
  Follower follower;
  add_counts(store, "a", 0, 100);
  add_event(store, EventKind::log, "sent");
  follower.catch_up(store);
  must(store->save_bookmark(follower.query.from, "mark"));
  add_counts(store, "a", 100, 3000);
  add_counts(store, "not chosen", 0, 50);
  follower.query.tags = {"a"};
  add_event(store, EventKind::log, "never sent");
  for (auto running = 0s; running < 200s; running += 5s) {
    store->set_time(time_at(0), running);
    while (store->wants_upkeep()) must(store->keep_up());
  }
  follower.catch_up(store);
  follower.query.tags = {"*"};
  follower.catch_up(store);
  // A tag's newest sample stays.
  EXPECT_EQ(follower.samples["a"].size(), 101);
  EXPECT_EQ(follower.deleted, 2899);
  EXPECT_EQ(must(store->export_records(follower.query)).deleted_events, 1);
  EXPECT_EQ(must(store->bookmark()), "mark");
}

TEST(Export, StepsOverAMissingChunk) {
  const TestStore store;
  add_counts(store, "a", 0, 4000);
  store.compact_all();
  store.sql("DELETE FROM chunks WHERE sequence = 1024");
  Follower follower;
  follower.catch_up(store);
  EXPECT_EQ(exact(follower.samples["a"]), exact(store.read_all("a")));
  EXPECT_EQ(follower.deleted, 1024);
}

}  // namespace
}  // namespace polygate::archive
