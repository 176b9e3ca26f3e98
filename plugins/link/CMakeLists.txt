# What both ends of the link between a gateway and the centre share. It is no plugin.
add_library(polygate_link STATIC
  frames.cpp pinned_tls.cpp reactor.cpp standing.cpp stream.cpp token.cpp tunnel.cpp)
target_include_directories(polygate_link PUBLIC .)
target_link_libraries(polygate_link PUBLIC polygate_archive polygate_doors PkgConfig::grpc)
# A reactor's thread may outlive the plugin, so the code must stay mapped.
target_link_options(polygate_link INTERFACE LINKER:-z,nodelete)
