# Plugins that misbehave on request. They stay out of the gateway's own plugin folder.
set(folder ${PROJECT_BINARY_DIR}/tests/plugins)
polygate_add_plugin(probe KIND runtime SUMMARY "Programs of one word" EXTENSIONS .probe
  FOLDER ${folder} SOURCES plugins/probe.cpp LIBRARIES polygate_core)
polygate_add_plugin(flaky KIND driver SUMMARY "Fails when told to" NEEDS probe
  FOLDER ${folder} SOURCES plugins/flaky.cpp)
polygate_add_plugin(future KIND driver SUMMARY "Built for another SDK"
  FOLDER ${folder} SOURCES plugins/future.cpp)

polygate_add_unit_tests(kernel
  SOURCES allocation_test.cpp dispatcher_test.cpp loop_test.cpp programs_test.cpp settings_test.cpp
    state_store_test.cpp tag_table_test.cpp text_test.cpp value_test.cpp
    ../support/allocations.cpp
  LIBRARIES polygate_simulation lossy_disk)
target_compile_definitions(kernel_tests PRIVATE
  TEST_PLUGINS="${folder}" EXAMPLE_SITE="${PROJECT_SOURCE_DIR}/examples/well-site")

# tests/system/test_packaging_install.py builds it outside the tree. Here it is only kept compiling.
add_library(example_plugin OBJECT ${PROJECT_SOURCE_DIR}/examples/plugin/load_plugin.cpp)
target_link_libraries(example_plugin PRIVATE polygate_sdk Poco::Foundation)
