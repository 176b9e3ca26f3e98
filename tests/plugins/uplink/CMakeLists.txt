polygate_add_unit_tests(uplink LABEL central
  SOURCES budget_test.cpp standing_test.cpp LIBRARIES polygate_uplink)
