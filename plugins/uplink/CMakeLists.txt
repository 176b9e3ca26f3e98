# The tests drive these too.
add_library(polygate_uplink STATIC budget.cpp connection.cpp)
target_include_directories(polygate_uplink PUBLIC .)
target_link_libraries(polygate_uplink PUBLIC polygate_link)

polygate_add_plugin(uplink KIND door
  SUMMARY "Sends the history and the alarms to the centre, and takes its calls"
  SOURCES config.cpp courier.cpp enrolment.cpp ledger.cpp remote_calls.cpp reporter.cpp
          uplink_plugin.cpp uplink_tags.cpp
  LIBRARIES polygate_uplink polygate_field)
