pkg_check_modules(libmodbus REQUIRED IMPORTED_TARGET GLOBAL libmodbus)

add_library(polygate_modbus STATIC
  codec.cpp endpoint.cpp points.cpp rtu_frame.cpp
  client/blocks.cpp client/config.cpp client/connection.cpp client/device.cpp client/pdu.cpp
  client/poller.cpp client/rtu_transport.cpp client/scheduler.cpp client/socket.cpp
  client/tcp_transport.cpp client/wire.cpp client/write_queue.cpp
  server/register_map.cpp server/request.cpp server/rtu_listener.cpp server/server.cpp
  server/tcp_listener.cpp)
target_include_directories(polygate_modbus PUBLIC .)
target_link_libraries(polygate_modbus PUBLIC polygate_field PkgConfig::libmodbus)

polygate_add_plugin(modbus KIND driver
  SUMMARY "Modbus client and server, on TCP and RTU"
  SOURCES modbus_plugin.cpp
  LIBRARIES polygate_modbus)
polygate_hot(codec.cpp client/device.cpp client/pdu.cpp client/poller.cpp)
