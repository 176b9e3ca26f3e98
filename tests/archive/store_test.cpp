#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <random>

#include "samples.h"
#include "test_store.h"

namespace polygate::archive {
namespace {

using Model = std::map<std::string, std::vector<Reading>>;

/// A store beside lists of what it was given.
class Trial {
 public:
  void act() {
    const auto action = pick(0, 9);
    if (action < 6) return add();
    if (action == 9) {
      store_.reopen();
      added_ = committed_;
      return;
    }
    must(action == 6 ? store_->commit() : store_->compact());
    committed_ = added_;
  }

  /// Pages through a period, and compacts between the pages.
  void check() {
    const auto tag = pick_tag();
    const auto start = time_at(pick(-1100, 1000));
    const auto end = pick(0, 1) == 0 ? std::nullopt : std::optional(time_at(pick(-1000, 2000)));
    auto expected = added_[tag];
    std::erase_if(expected, [&](const Reading& sample) {
      return sample.time < start || (end && sample.time >= *end);
    });
    std::ranges::stable_sort(expected, {}, &Reading::time);

    SampleQuery query{{start}, end, 1 + expected.size() / static_cast<std::size_t>(pick(1, 6))};
    query.text_limit = pick(0, 2) == 0 ? pick(0, 2000) : SIZE_MAX;
    std::vector<Reading> found;
    for (std::optional from = query.from; from;) {
      query.from = *from;
      const auto page = must(store_->read(tag, query));
      check_size(page, query);
      found.insert(found.end(), page.samples.begin(), page.samples.end());
      from = page.next;
      if (pick(0, 3) > 0) continue;
      must(store_->compact());
      committed_ = added_;
    }
    RC_ASSERT(exact(found) == exact(expected));
  }

 private:
  static std::string pick_tag() { return *rc::gen::element<std::string>("a", "it's \"b\"", "ü"); }

  static void check_size(const SamplePage& page, const SampleQuery& query) {
    std::size_t text = 0;
    for (const auto& sample : page.samples) text += text_size(sample.value);
    RC_ASSERT(page.samples.size() <= query.limit);
    RC_ASSERT(text <= query.text_limit || page.samples.size() == 1U);
  }

  // Each run starts at a time of its own and may stand still or go back, as clocks do.
  void add() {
    const auto tag = pick_tag();
    const auto start = pick(-1000, 1000);
    const auto step = pick(-1, 2);
    const auto count = pick(0, 2) == 0 ? pick(500, 1500) : pick(1, 4);
    for (std::int64_t index = 0; index < count; ++index) {
      const auto time = start + index * step / 2;
      must(store_->add(
          tag, added_[tag].emplace_back(index < 4 ? pick_sample(time) : good(++serial_, time))));
    }
  }

  TestStore store_{{.sample_bytes = 1 << 20, .step_bytes = 2000}};
  Model added_;
  Model committed_;
  std::int64_t serial_ = 0;
};

TEST(Store, QueriesEqualAListAcrossCommitsCompactionAndCrashes) {
  EXPECT_TRUE(rc::check([] {
    Trial trial;
    for (int round = 0; round < 3; ++round) {
      for (auto count = pick(1, 12); count > 0; --count) trial.act();
      trial.check();
    }
  }));
}

TEST(Store, KeepsTheFirstAndTheLastTimeThatThereIs) {
  TestStore store;
  std::vector samples(1024, good(1.0, INT64_MIN));
  samples.back().time = WallTime::max();
  for (const auto& sample : samples) must(store->add("a", sample));
  store.compact_all();
  EXPECT_EQ(exact(store.read_all("a", {.limit = 1023})), exact(samples));
}

TEST(Store, ASlowTagStillGetsFullChunks) {
  TestStore store;
  for (std::int64_t time = 0; time < 1100; ++time) {
    must(store->add("slow", good(time, time * 1'000'000)));
    if (time % 10 == 9) store.compact_all();
  }
  EXPECT_EQ(store.sql("SELECT count(*) FROM journal"), 0);
  EXPECT_EQ(store.sql("SELECT count(*) FROM chunks"), 1);
  EXPECT_EQ(store.sql("SELECT sequence FROM open_chunks"), 1024);
  EXPECT_EQ(store.sql("SELECT count(*) FROM chunks WHERE sequence = 0 AND count = 1024 "
                      "AND earliest = 0 AND latest = 1023000000 AND numbers = 1024 "
                      "AND least = 0 AND most = 1023 AND first = 0 AND last = 1023 "
                      "AND seconds = 1023 AND area = 1022 * 1023 / 2"),
            1);
}

TEST(Store, ASummaryIsNullOnlyWhereTheFormatSaysSo) {
  TestStore store;
  const double infinity = std::numeric_limits<double>::infinity();
  for (std::int64_t time = 0; time <= 1024; ++time) {
    must(store->add("text", good(std::string("x"), time)));
    must(store->add("infinite", good(time % 2 == 0 ? infinity : -infinity, time)));
  }
  store.compact_all();
  EXPECT_EQ(store.sql("SELECT tag FROM chunks WHERE numbers = 0 AND seconds = 0 AND area = 0 "
                      "AND coalesce(least, most, first, last) IS NULL"),
            1);
  EXPECT_EQ(store.sql("SELECT tag FROM chunks WHERE numbers = 1024 AND area IS NULL"), 2);
}

TEST(Store, ACommitIsOneRowWhateverTheNumberOfTags) {
  TestStore store;
  for (int tag = 0; tag < 1000; ++tag) must(store->add(std::to_string(tag), good(true, 0)));
  must(store->commit());
  must(store->commit());
  EXPECT_EQ(store.sql("SELECT count(*) FROM journal"), 1);
}

TEST(Store, RandomWalksTakeAtMostTwoBytesASampleInAFileThatCanShrink) {
  constexpr int seconds = 5000;
  TestStore store;
  std::mt19937 random(1);
  std::uniform_int_distribution<std::int64_t> noise(-5, 5);
  std::vector<std::int64_t> tenths(50, 500);
  for (std::int64_t second = 0; second < seconds; ++second) {
    for (std::size_t tag = 0; tag < tenths.size(); ++tag) {
      const auto value = static_cast<double>(tenths[tag] += noise(random)) / 10;
      must(store->add(std::to_string(tag), good(value, (second * 1000 + noise(random)) * 1000)));
    }
  }
  store.compact_all();
  EXPECT_EQ(store.sql("PRAGMA auto_vacuum"), 2);
  const auto pages = store.sql("PRAGMA page_count") - store.sql("PRAGMA freelist_count");
  EXPECT_LE(pages * store.sql("PRAGMA page_size"), 2 * std::ssize(tenths) * seconds);
}

TEST(Store, RefusesSamplesWhenMemoryIsFullUntilCompactionMakesRoom) {
  TestStore store({.sample_bytes = 100'000});
  const auto sample = good(std::string(30'000, 'x'), 0);
  for (int count = 0; count < 4; ++count) must(store->add("a", sample));
  EXPECT_EQ(store->add("a", sample).error().code, ErrorCode::resource_exhausted);
  must(store->commit());
  ASSERT_TRUE(store->wants_compaction());
  store.compact_all();
  must(store->add("a", sample));
  EXPECT_EQ(store.read_all("a").size(), 5);
}

TEST(Store, TakesTextUpToTheLimit) {
  TestStore store;
  const auto largest = good(std::string(1 << 20, 'x'), 0);
  for (int count = 0; count < 5; ++count) must(store->add("a", largest));
  EXPECT_FALSE(store->add("a", good(std::string((1 << 20) + 1, 'x'), 0)));
  must(store->commit());
  store.reopen();
  store.compact_all();
  EXPECT_TRUE(exact(store.read_all("a")) == exact(std::vector(5, largest)));
}

}  // namespace
}  // namespace polygate::archive
