cmake_minimum_required(VERSION 3.25)
project(Polygate VERSION 0.1.0 LANGUAGES C CXX)

option(POLYGATE_TESTS "Build the tests" ON)
option(POLYGATE_FUZZ "Build for libFuzzer, with Clang and sanitizers" OFF)
set(POLYGATE_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

include(cmake/Toolchain.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Plugin.cmake)

# Each folder sees only the headers of the targets it links, which keeps dependencies one-way:
# tools -> plugins, runtimes, archive, hmi -> kernel/sdk -> proto.
add_subdirectory(proto)
if(POLYGATE_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()
add_subdirectory(kernel)
polygate_add_subdirectories(runtimes)
polygate_add_subdirectories(plugins)
add_subdirectory(archive)
add_subdirectory(hmi)
add_subdirectory(tools/polygate)
add_subdirectory(tools/benchmarks)
add_subdirectory(packaging)

if(POLYGATE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
