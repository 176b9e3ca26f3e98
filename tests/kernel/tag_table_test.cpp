#include "tag_table.h"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "clocks.h"

namespace polygate {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

class TagTableTest : public ::testing::Test, public TagOwner {
 public:
  void write(std::size_t /*index*/, const Value& /*value*/, WriteDone done) override {
    held = std::move(done);
  }
  void refresh(std::size_t index) override {
    ++refreshes;
    group->update(index, variable, Quality::good, {});
  }

  TagId define(TagSpec spec) const { return group->id(group->define(std::move(spec)).value()); }

  Registration follow(std::vector<std::string> patterns) {
    return tags.subscribe(std::move(patterns), [this](std::span<const TagChange> changes) {
      std::string& batch = batches.emplace_back();
      for (const auto& [id, reading] : changes) {
        batch += fmt::format("{}={}{} ", tags.spec(id).name, format_value(reading.value),
                             reading.usable() ? "" : "?");
      }
    });
  }

  std::vector<std::string> published() {
    tags.publish();
    return std::exchange(batches, {});
  }

  std::string outcome_of_write(TagId id, const Value& value) {
    outcome = "pending";
    tags.write(id, value, [this](const Status& status) {
      outcome = status ? "done" : status.error().message;
    });
    return outcome;
  }

  VirtualClock clock{WallTime()};
  TagTable tags{clock, 3, false};
  std::unique_ptr<TagGroup> group = tags.make_group(this);
  std::vector<std::string> batches;
  std::string outcome;
  WriteDone held;
  double variable = 0;
  int refreshes = 0;
};

TEST_F(TagTableTest, AHandleOutlivesItsOwner) {
  const auto id = tags.resolve("a");
  EXPECT_FALSE(tags.read(id).usable());
  EXPECT_EQ(define({.name = "a", .initial = 1.0}), id);
  EXPECT_TRUE(tags.read(id).usable());
  group = tags.make_group(this);
  EXPECT_FALSE(tags.read(id).usable());
  EXPECT_EQ(outcome_of_write(id, 1.0), "there is no tag 'a'");
  EXPECT_EQ(define({.name = "a"}), id);
}

TEST_F(TagTableTest, NamesAreCheckedAndCounted) {
  for (const auto& name :
       {std::string(), std::string("a*"), std::string("a\n"), std::string(256, 'a')}) {
    EXPECT_EQ(group->define({.name = name}).error().code, ErrorCode::invalid_argument);
  }
  define({.name = std::string(255, 'a')});
  define({.name = "SV.Pumps[2]^Flow °F"});
  EXPECT_EQ(group->define({.name = "SV.Pumps[2]^Flow °F"}).error().code, ErrorCode::already_exists);
  define({.name = "third"});
  EXPECT_EQ(group->define({.name = "fourth"}).error().message, "the limit of 3 tags is reached");
}

TEST_F(TagTableTest, AWriteCompletesWhenTheOwnerSaysSo) {
  const auto id = define({.name = "a", .kind = TagKind::device, .writable = true});
  EXPECT_EQ(outcome_of_write(id, 1.0), "pending");
  held(invalid("refused"));
  EXPECT_EQ(outcome, "refused");
  EXPECT_EQ(tags.read(id).value, Value(0.0));
}

TEST_F(TagTableTest, AWrongWriteNeverReachesTheOwner) {
  const auto id =
      define({.name = "a", .kind = TagKind::device, .writable = true, .range = {{0, 10}}});
  EXPECT_EQ(outcome_of_write(id, 10.5), "cannot write 'a': 10.5 is outside 0 to 10");
  EXPECT_EQ(outcome_of_write(id, std::string("nan")), "cannot write 'a': nan is outside 0 to 10");
  EXPECT_EQ(outcome_of_write(id, std::string("x")),
            "cannot write 'a': 'x' is not a value of type real");
  EXPECT_EQ(outcome_of_write(define({.name = "b"}), 1.0), "the tag 'b' is read-only");
  EXPECT_FALSE(held);
}

TEST_F(TagTableTest, ABatchHoldsEveryChangeAndNothingElse) {
  const auto subscription = follow({"a", "a*"});
  define({.name = "a"});
  define({.name = "b"});
  for (const double value : {1.0, 1.0, double{NAN}, double{NAN}})
    group->update(0, value, Quality::good, {});
  group->update(1, 5.0, Quality::good, {});
  group->set_quality(0, Quality::bad, {});
  EXPECT_THAT(published(), ElementsAre("a=0 a=1 a=nan a=nan? "));
  EXPECT_THAT(published(), IsEmpty());
}

TEST_F(TagTableTest, APointIsSilentUntilItsFirstPollEvenIfThatFails) {
  const auto id = define({.name = "a", .kind = TagKind::device});
  const auto subscription = follow({"*"});
  EXPECT_THAT(published(), IsEmpty());
  EXPECT_TRUE(tags.awaits_first_poll(id));
  group->set_quality(0, Quality::bad, {});
  EXPECT_THAT(published(), ElementsAre("a=0? "));
  EXPECT_FALSE(tags.awaits_first_poll(id));
}

TEST_F(TagTableTest, AVariableCostsNothingUnlessItIsWatched) {
  const auto id = define({.name = "a", .kind = TagKind::variable});
  variable = 1;
  group->refresh_watched();
  EXPECT_EQ(refreshes, 0);
  EXPECT_EQ(tags.read(id).value, Value(1.0));
  {
    const auto subscription = follow({"a"});
    variable = 2;
    group->refresh_watched();
    EXPECT_THAT(published(), ElementsAre("a=1 a=2 "));
  }
  refreshes = 0;
  group->refresh_watched();
  EXPECT_EQ(refreshes, 0);
}

TEST_F(TagTableTest, ALazyVariableIsDescribedOnlyWhenItIsAskedFor) {
  const std::vector<TagSpec> specs = {{.name = "p/a", .kind = TagKind::variable, .unit = "m"},
                                      {.name = "p/b", .kind = TagKind::variable},
                                      {.name = "p/c", .kind = TagKind::variable}};
  std::vector<std::size_t> described;
  const auto early = follow({"*/c"});
  variable = 4;
  group = tags.make_lazy_group(*this, [&](std::size_t index) {
    described.push_back(index);
    return specs[index];
  });
  for (const auto& spec : specs) define(spec);
  tags.set_write_role("p/a", Role::admin);
  EXPECT_EQ(group->define(specs[1]).error().code, ErrorCode::resource_exhausted);
  EXPECT_THAT(tags.list("*/x", "", 9), IsEmpty());
  EXPECT_THAT(published(), ElementsAre("p/c=4 "));
  EXPECT_THAT(described, IsEmpty());

  const auto id = tags.list("*/a", "", 9).at(0);
  EXPECT_EQ(tags.spec(id).unit, "m");
  EXPECT_EQ(tags.read(id).value, Value(4.0));
  EXPECT_EQ(tags.write_role(id), Role::admin);
  group.reset();
  EXPECT_FALSE(tags.read(tags.resolve("p/b")).usable());
  EXPECT_THAT(described, ElementsAre(0));
}

TEST_F(TagTableTest, ATagThatIsReplacedAtOnceIsNeverSeenBad) {
  define({.name = "a", .initial = 1.0});
  define({.name = "b", .initial = 1.0});
  const auto subscription = follow({"*"});
  published();
  group = tags.make_group(this);
  define({.name = "a", .initial = 2.0});
  EXPECT_THAT(published(), ElementsAre("a=2 b=1? "));
}

TEST_F(TagTableTest, APatternYieldsAnAliasOnlyInPlaceOfItsTag) {
  const auto tag = define({.name = "T"});
  const auto alias = define({.name = "T.Time", .alias_of = "T"});
  EXPECT_THAT(tags.list("*", "", 9), ElementsAre(tag));
  EXPECT_THAT(tags.list("T.*", "", 9), ElementsAre(alias));
}

TEST_F(TagTableTest, AHandlerMayEndItsOwnSubscription) {
  define({.name = "a"});
  int calls = 0;
  Registration subscription;
  subscription = tags.subscribe({"a"}, [&](auto /*changes*/) {
    ++calls;
    subscription = {};
    group->update(0, 1.0, Quality::good, {});
  });
  tags.publish();
  EXPECT_EQ(calls, 1);
}

}  // namespace
}  // namespace polygate
