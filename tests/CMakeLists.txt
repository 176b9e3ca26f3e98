find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
# Debian's own Python, which sees Debian's packages whatever else is on the PATH.
find_program(POLYGATE_PYTHON python3 PATHS /usr/bin NO_DEFAULT_PATH REQUIRED)

# Under a sanitizer the command takes ten times as long to start.
if(POLYGATE_SANITIZE)
  set(process_timeout 3600)
  set(page_timeout 3600)
else()
  set(process_timeout 600)
  set(page_timeout 900)
endif()

# polygate_add_unit_tests(NAME [LABEL area] SOURCES file... [LIBRARIES target...])
# One executable, whose CTest label is its name unless one is given. Property tests get a fixed seed.
function(polygate_add_unit_tests area)
  cmake_parse_arguments(PARSE_ARGV 1 tests "" "LABEL" "SOURCES;LIBRARIES")
  if(NOT tests_LABEL)
    set(tests_LABEL ${area})
  endif()
  add_executable(${area}_tests ${tests_SOURCES})
  target_include_directories(${area}_tests PRIVATE ${PROJECT_SOURCE_DIR}/tests/support)
  target_link_libraries(${area}_tests PRIVATE
    polygate_sdk GTest::gmock GTest::gtest_main rapidcheck ${tests_LIBRARIES})
  # Test code compiles in half the time, and none of it is timed.
  target_compile_options(${area}_tests PRIVATE -O0)
  if(POLYGATE_SANITIZE STREQUAL thread)
    set_property(SOURCE ${PROJECT_SOURCE_DIR}/tests/support/allocations.cpp
                 PROPERTY COMPILE_DEFINITIONS POLYGATE_TSAN)
  endif()
  add_test(NAME ${area}/unit COMMAND ${area}_tests --gtest_brief=1)
  set_tests_properties(${area}/unit PROPERTIES
    LABELS ${tests_LABEL} ENVIRONMENT RC_PARAMS=seed=1 TIMEOUT 300)
endfunction()

add_library(lossy_disk STATIC support/lossy_disk.cpp)
target_link_libraries(lossy_disk PRIVATE SQLite::SQLite3)

polygate_add_subdirectories(.)
polygate_add_subdirectories(runtimes)
polygate_add_subdirectories(plugins)

# conformance/AREA/*.toml are case files.
file(GLOB case_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/conformance conformance/*/*.toml)
foreach(file ${case_files})
  cmake_path(GET file PARENT_PATH area)
  add_test(NAME ${file} COMMAND polygate test ${CMAKE_CURRENT_SOURCE_DIR}/conformance/${file})
  set_tests_properties(${file} PROPERTIES LABELS ${area} TIMEOUT 300)
endforeach()

# system/test_AREA_*.py drive real processes.
file(GLOB system_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/system system/test_*.py)
foreach(file ${system_tests})
  string(REGEX MATCH "^test_([a-z]+)" area ${file})
  set(area ${CMAKE_MATCH_1})
  add_test(NAME ${area}/${file}
    COMMAND ${POLYGATE_PYTHON} -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/system/${file})
  set_tests_properties(${area}/${file} PROPERTIES
    LABELS ${area} ENVIRONMENT POLYGATE_BUILD=${PROJECT_BINARY_DIR} TIMEOUT ${process_timeout})
endforeach()

add_test(NAME examples COMMAND polygate test ${PROJECT_SOURCE_DIR}/examples)
set_tests_properties(examples PROPERTIES LABELS examples TIMEOUT 300)

# hmi/*.test.mjs drive Chromium.
file(GLOB page_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} hmi/*.test.mjs)
foreach(file ${page_tests})
  add_test(NAME ${file} COMMAND ${NODE} ${CMAKE_CURRENT_SOURCE_DIR}/${file})
  set_tests_properties(${file} PROPERTIES
    LABELS hmi ENVIRONMENT POLYGATE_BUILD=${PROJECT_BINARY_DIR} TIMEOUT ${page_timeout})
endforeach()
