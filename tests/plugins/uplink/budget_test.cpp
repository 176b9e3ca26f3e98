#include "budget.h"

#include <gtest/gtest.h>

namespace polygate::uplink {
namespace {

using namespace std::chrono_literals;

WallTime at(std::string_view text) { return parse_time(text).value(); }

TEST(Budget, IsSpentAtItsLimitAndFreshOnTheBillingDayOfTheSitesZone) {
  Budget budget(100, 15, TimeZone::named("America/Denver").value(), "");
  budget.add(99, at("2026-12-20T00:00:00Z"), {});
  EXPECT_FALSE(budget.is_spent());
  budget.add(1, at("2027-01-15T06:59:59Z"), {});
  EXPECT_TRUE(budget.is_spent());
  budget.add(7, at("2027-01-15T07:00:00Z"), {});
  EXPECT_EQ(budget.used(), 7);
}

TEST(Budget, AClockThatFallsBackAtAStartGivesNoFreshOne) {
  Budget before(100, 1, {}, "");
  before.add(100, at("2026-03-10T00:00:00Z"), {});
  Budget budget(100, 1, {}, before.record());
  budget.add(0, at("1970-01-01T00:00:10Z"), {});
  budget.add(0, at("2026-03-11T00:00:00Z"), 1min);
  EXPECT_TRUE(budget.is_spent());
}

TEST(Budget, AClockThatWasAheadWithholdsItForAMonthOfRunning) {
  Budget before(100, 1, {}, "");
  before.add(100, at("2090-01-01T00:00:00Z"), {});
  before.add(0, at("2026-04-01T00:00:00Z"), 31 * 24h);
  EXPECT_TRUE(before.is_spent());
  Budget budget(100, 1, {}, before.record());
  budget.add(100, at("2026-04-02T00:00:00Z"), 24h);
  EXPECT_EQ(budget.used(), 100);
  budget.add(0, at("2026-05-01T00:00:00Z"), {});
  EXPECT_EQ(budget.used(), 0);
}

}  // namespace
}  // namespace polygate::uplink
