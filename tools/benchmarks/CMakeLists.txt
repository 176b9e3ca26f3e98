add_executable(archive_bench archive_bench.cpp)
target_link_libraries(archive_bench PRIVATE polygate_archive)

add_executable(modbus_bench modbus_bench.cpp)
target_link_libraries(modbus_bench PRIVATE PkgConfig::libmodbus)

add_executable(fleet_bench fleet_bench.cpp)
target_link_libraries(fleet_bench PRIVATE polygate_uplink)

polygate_add_plugin(lateness KIND runtime SOURCES lateness_plugin.cpp
  FOLDER ${CMAKE_CURRENT_BINARY_DIR}/plugins)
polygate_hot(archive_bench modbus_bench fleet_bench lateness_plugin)
