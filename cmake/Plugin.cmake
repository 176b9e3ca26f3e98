# From the prefix. The gateway looks there from its executable.
set(POLYGATE_PLUGIN_FOLDER lib/polygate)

# polygate_add_plugin(NAME KIND storage|runtime|driver|door SUMMARY text SOURCES file...
#                     [LIBRARIES target...] [EXTENSIONS .ext...] [NEEDS plugin...] [STANDARD]
#                     [FOLDER path])
#
# Builds NAME.so and writes NAME.toml beside it. The kernel reads that manifest to learn whether a
# site uses the plugin, without loading it. A STANDARD plugin is part of every gateway. One with
# a FOLDER of its own is not installed.
function(polygate_add_plugin name)
  cmake_parse_arguments(PARSE_ARGV 1 plugin "STANDARD" "KIND;SUMMARY;FOLDER"
                        "SOURCES;LIBRARIES;EXTENSIONS;NEEDS")
  add_library(${name}_plugin MODULE ${plugin_SOURCES})
  if(NOT plugin_FOLDER)
    set(plugin_FOLDER ${PROJECT_BINARY_DIR}/${POLYGATE_PLUGIN_FOLDER})
    install(TARGETS ${name}_plugin DESTINATION ${POLYGATE_PLUGIN_FOLDER} COMPONENT gateway)
    install(FILES ${plugin_FOLDER}/${name}.toml DESTINATION ${POLYGATE_PLUGIN_FOLDER} COMPONENT gateway)
  endif()
  target_link_libraries(${name}_plugin PRIVATE polygate_sdk Poco::Foundation ${plugin_LIBRARIES})
  set_target_properties(${name}_plugin PROPERTIES
    PREFIX "" INSTALL_RPATH $ORIGIN OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY ${plugin_FOLDER})
  # It exports only what the loader looks for. So the linker can drop what is not used, and no
  # plugin runs another's copy of a library that both have linked.
  set(exports ${CMAKE_CURRENT_BINARY_DIR}/${name}.exports)
  file(GENERATE OUTPUT ${exports} CONTENT "{ global: poco*; polygate_*; local: *; };\n")
  target_link_options(${name}_plugin PRIVATE LINKER:--version-script=${exports})
  if(NOT POLYGATE_SANITIZE)
    target_link_options(${name}_plugin PRIVATE LINKER:--no-undefined)
  endif()

  foreach(list EXTENSIONS NEEDS)
    list(TRANSFORM plugin_${list} REPLACE "(.+)" "\"\\1\"")
    list(JOIN plugin_${list} ", " plugin_${list})
  endforeach()
  file(GENERATE OUTPUT ${plugin_FOLDER}/${name}.toml CONTENT "\
kind = \"${plugin_KIND}\"
summary = \"${plugin_SUMMARY}\"
standard = $<IF:$<BOOL:${plugin_STANDARD}>,true,false>
extensions = [${plugin_EXTENSIONS}]
needs = [${plugin_NEEDS}]
")
endfunction()

# Adds every folder below PARENT that has a CMakeLists.txt, so that a new dialect or driver is one
# new folder.
function(polygate_add_subdirectories parent)
  file(GLOB lists CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/${parent}/*/CMakeLists.txt)
  foreach(list ${lists})
    cmake_path(NORMAL_PATH list)
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
  endforeach()
endfunction()
