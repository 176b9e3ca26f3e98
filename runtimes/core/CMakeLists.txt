add_library(polygate_core STATIC
  builder.cpp carrying.cpp confined_folder.cpp disassembler.cpp handlers.cpp machine.cpp
  names.cpp output_point.cpp pending_write.cpp placing.cpp reporter.cpp site_files.cpp)
target_include_directories(polygate_core PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}> $<INSTALL_INTERFACE:include/polygate/core>)
target_link_libraries(polygate_core PUBLIC polygate_sdk)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # These passes would merge the jumps that end the VM's handlers into one, which predicts badly.
  set_source_files_properties(machine.cpp PROPERTIES COMPILE_OPTIONS "-fno-gcse;-fno-crossjumping")
elseif(POLYGATE_SANITIZE)
  # With so many checks among its computed jumps, Clang would optimize it for over ten minutes.
  set_source_files_properties(machine.cpp PROPERTIES COMPILE_OPTIONS -O0)
endif()
polygate_hot(handlers.cpp machine.cpp output_point.cpp)

# The dialects in this tree hold one copy between them. A plugin that is built elsewhere links its
# own, so that it does not depend on this code's layout.
add_library(polygate_shared_core SHARED $<TARGET_OBJECTS:polygate_core>)
target_include_directories(polygate_shared_core PUBLIC .)
target_link_libraries(polygate_shared_core PUBLIC polygate_sdk)
