#include "allocations.h"
#include "rig.h"

namespace polygate::testing {
namespace {

using namespace std::chrono_literals;

constexpr auto busy_script = R"(
  RECORD (SD.Row) _rows
  INT _seconds, _seen
  TEXT _note
  PROCEDURE Fill(RECORD (SD.Row) _into, IN TEXT _label)
    RECORD (SD.Row) _own
    _own[1]^Label := _label + " and more than fits inside a string"
    _into[1]^Label := _own[1]^Label
  END Fill
  PROCEDURE Tick
    _seconds := _seconds + 1
    CALL Fill(_rows, %IToStr(%Mod(_seconds, 10)))
    _note := _rows[1]^Label
    SV.Rows_with_a_long_name[1]^Count := _seconds
    WAIT
    WAIT SV.Rows_with_a_long_name[1]^Count > 0
    DELAY 100[ms]
  END Tick
  PROCEDURE Changed(INT _value)
    _seen := _value
  END Changed
  _seconds := 0
  ON CHANGE Sec GOTO Tick
  ON CHANGE SV.Rows_with_a_long_name GOTO Changed)";

constexpr auto busy_site = R"(
  options = { server = true }
  [esl]
  structure = [{ name = "SD.Row", columns = ["Count:int", "Label:text"] }]
  variable = [{ name = "SV.Rows_with_a_long_name", structure = "SD.Row" }])";

TEST(Allocation, ASteadyScriptMakesNone) {
  Rig rig(busy_script, busy_site, "esl");
  rig.start();
  rig.run_through(20s);

  const auto before = allocations();
  rig.run_through(101s);
  EXPECT_EQ(allocations(), before);
  EXPECT_EQ(rig.number("_seen"), 100);
}

TEST(Allocation, AJoinWithAnInvalidPieceCopiesNothing) {
  Rig rig(R"(
    TEXT _long, _unset, _joined
    INT _length
    _long := "more than fits inside a string"
    DELAY 1[s]
    DELAY 1[s]
    _joined := _long + _long + _unset
    _length := %IsNull(%LenStr(_joined), -1)
    DELAY 9[s])",
          "", "esl");
  rig.start();
  rig.run_through(1500ms);

  const auto before = allocations();
  rig.run_through(3s);
  EXPECT_EQ(allocations(), before);
  EXPECT_EQ(rig.number("_length"), -1);
}

}  // namespace
}  // namespace polygate::testing
