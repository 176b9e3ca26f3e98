find_package(Poco REQUIRED Net NetSSL)
find_program(NODE node REQUIRED)
find_program(NPM npm REQUIRED)

# The pages are bundled, compressed and compiled in, so the gateway serves no file from a disk.
set(web ${CMAKE_CURRENT_SOURCE_DIR}/web)
file(GLOB_RECURSE pages CONFIGURE_DEPENDS ${web}/src/*)
add_custom_command(
  OUTPUT ${web}/node_modules/.package-lock.json
  COMMAND ${NPM} ci --no-audit --no-fund --ignore-scripts
  WORKING_DIRECTORY ${web}
  DEPENDS ${web}/package-lock.json)
add_custom_command(
  OUTPUT assets.cpp
  COMMAND ${NODE} bundle.mjs ${CMAKE_CURRENT_BINARY_DIR}/assets.cpp
  WORKING_DIRECTORY ${web}
  DEPENDS ${pages} ${web}/bundle.mjs ${web}/node_modules/.package-lock.json)

polygate_add_plugin(hmi KIND door NEEDS access
  SUMMARY "Web pages, /metrics and /healthz"
  SOURCES
    hmi_plugin.cpp channel.cpp exchange.cpp health.cpp listener.cpp metrics.cpp routes.cpp
    screens.cpp sign_in_links.cpp assets.cpp
  LIBRARIES polygate_doors Poco::NetSSL)
target_include_directories(hmi_plugin PRIVATE .)
