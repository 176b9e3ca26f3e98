#include "standing.h"

#include <gtest/gtest.h>

#include <random>
#include <set>
#include <utility>

// A model of both ends, with one tag. A sample is a number that no other has.

namespace polygate::link {
namespace {

struct GatewayDisk {
  std::vector<int> samples;
  v1::Bookmark bookmark;
};

struct CentreDisk {
  std::set<int> samples;
  v1::Holding holding;
};

enum class Fate : std::uint8_t { acknowledged, lost, unheard };

std::size_t next_of(const v1::ArchivePosition& position) {
  return position.samples().empty() ? 0 : position.samples(0);
}

struct World {
  GatewayDisk gateway;
  CentreDisk centre;
  int recorded = 0;
  int repeated = 0;
  int restores_noticed = 0;
  bool has_started = true;

  void record() { gateway.samples.push_back(++recorded); }

  /// A connection with one batch of up to `size` samples.
  void connect(std::size_t size, Fate fate) {
    auto& bookmark = gateway.bookmark;
    const auto standing = reconcile(bookmark, centre.holding);
    restores_noticed += is_a_restore(standing) ? 1 : 0;
    const auto mark = issue(bookmark, std::exchange(has_started, false) || is_a_restore(standing));
    const auto first = next_of(bookmark.position());
    ASSERT_LE(first, gateway.samples.size());
    const auto end = std::min(first + size, gateway.samples.size());
    if (fate == Fate::lost) return;

    auto& holding = centre.holding;
    if (voids_the_position(standing)) holding.clear_position();
    extend(*holding.mutable_trail(), mark);
    for (auto number = first; number < end; ++number) {
      repeated += centre.samples.insert(gateway.samples[number]).second ? 0 : 1;
      holding.mutable_position()->clear_samples();
      holding.mutable_position()->add_samples(end);
    }
    if (fate == Fate::unheard) return;

    bookmark.mutable_position()->clear_samples();
    bookmark.mutable_position()->add_samples(end);
    *bookmark.mutable_acknowledged() = mark;
  }
};

World live(unsigned seed, bool with_restores) {
  std::mt19937 random(seed);
  World world;
  std::vector<GatewayDisk> gateway_backups(1);
  std::vector<CentreDisk> centre_backups(1);
  for (int step = 0; step < 60; ++step) {
    const auto choice = random() % (with_restores ? 14 : 10);
    if (choice < 5) world.record();
    if (choice >= 5 && choice < 10) world.connect(random() % 4, static_cast<Fate>(random() % 3));
    if (choice == 10) gateway_backups.push_back(world.gateway);
    if (choice == 11) centre_backups.push_back(world.centre);
    if (choice == 12) world.gateway = gateway_backups[random() % gateway_backups.size()];
    if (choice == 0 || choice == 12) world.has_started = true;
    if (choice == 13) world.centre = centre_backups[random() % centre_backups.size()];
  }
  world.connect(1000, Fate::acknowledged);
  return world;
}

TEST(Standing, AfterAnyRestoresOfEitherEndTheCentreGetsAllThatTheGatewayHas) {
  for (unsigned seed = 0; seed < 20'000; ++seed) {
    const auto world = live(seed, true);
    for (const int sample : world.gateway.samples)
      ASSERT_TRUE(world.centre.samples.contains(sample)) << "seed " << seed;
  }
}

TEST(Standing, WithoutARestoreNothingThatHasArrivedIsSentAgain) {
  for (unsigned seed = 0; seed < 2000; ++seed) {
    const auto world = live(seed, false);
    ASSERT_EQ(std::ssize(world.centre.samples), world.recorded) << "seed " << seed;
    ASSERT_EQ(world.repeated + world.restores_noticed, 0) << "seed " << seed;
  }
}

TEST(Standing, ARestoreOfOneEndRepeatsNoMoreThanItMust) {
  World world;
  const auto send_one = [&](Fate fate) {
    world.record();
    world.connect(1000, fate);
  };
  send_one(Fate::acknowledged);
  const auto gateway = world.gateway;
  const auto centre = world.centre;
  send_one(Fate::acknowledged);
  world.centre = centre;
  send_one(Fate::acknowledged);
  world.gateway = gateway;
  send_one(Fate::unheard);
  send_one(Fate::acknowledged);
  EXPECT_EQ(world.centre.samples, (std::set{1, 2, 3, 4, 5}));
  EXPECT_EQ(world.repeated, 0);
  EXPECT_EQ(world.restores_noticed, 2);
}

}  // namespace
}  // namespace polygate::link
