# Gives polygate_add_plugin(), and the libraries polygate_core for a dialect and polygate_field for
# a driver.
include(CMakeFindDependencyMacro)
find_dependency(Threads)
find_dependency(Poco COMPONENTS Foundation)
find_dependency(Protobuf)
find_dependency(fmt)
find_dependency(tl-expected)

include(${CMAKE_CURRENT_LIST_DIR}/PolygateTargets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/Plugin.cmake)
