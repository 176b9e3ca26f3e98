pkg_check_modules(libpq REQUIRED IMPORTED_TARGET libpq)

polygate_add_plugin(collector KIND door
  SUMMARY "The centre: collects the records of many gateways, and manages them"
  SOURCES collector_plugin.cpp config.cpp fleet_service.cpp link_server.cpp rollout_runner.cpp
          rollout_step.cpp session.cpp switchboard.cpp watch.cpp workers.cpp
          database/alarms.cpp database/enrolment.cpp database/events.cpp database/intake.cpp
          database/postgres.cpp database/presence.cpp database/retention.cpp database/rollouts.cpp
          database/roster.cpp database/samples.cpp database/schema.cpp database/selection.cpp
          database/sqlite.cpp database/targets.cpp
  LIBRARIES polygate_link polygate_archive_messages PkgConfig::libpq)
target_include_directories(collector_plugin PRIVATE .)
polygate_hot(database/intake.cpp database/postgres.cpp database/samples.cpp database/sqlite.cpp)
