# What the drivers share. It is no plugin: each links its own copy.
add_library(polygate_field STATIC
  address.cpp csv_rows.cpp csv_table.cpp descriptor.cpp keys.cpp line_settings.cpp link.cpp
  listener.cpp resolver.cpp scaling.cpp serial_line.cpp shared_tag.cpp)
target_include_directories(polygate_field PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}> $<INSTALL_INTERFACE:include/polygate/field>)
target_link_libraries(polygate_field PUBLIC polygate_sdk)
# The thread of a name lookup may outlive the plugin, so the code must stay mapped.
target_link_options(polygate_field INTERFACE LINKER:-z,nodelete)
