polygate_add_plugin(bus KIND door STANDARD
  SUMMARY "Plugins in other processes"
  SOURCES attachment.cpp bus_plugin.cpp)
