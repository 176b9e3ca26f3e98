if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

# Designated initializers leave fields at their defaults on purpose. Fused multiply-add is off so
# that a program computes the same result on every processor.
add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers -Werror -ffp-contract=off)
# Nobody replaces the project's functions at load time, so shared libraries may inline them.
add_compile_options(-fno-semantic-interposition)
add_compile_definitions(_GLIBCXX_ASSERTIONS)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # GCC 12 warns falsely inside std::string and std::optional (GCC bugs 105329 and 80635).
  add_compile_options(-Wno-restrict -Wno-maybe-uninitialized)
else()
  # Debian's fmt is built by GCC, and Clang mangles the name of one of its functions otherwise.
  add_compile_definitions(FMT_HEADER_ONLY)
endif()

if(POLYGATE_SANITIZE)
  add_compile_options(-fsanitize=${POLYGATE_SANITIZE} -fno-sanitize-recover=all -O1 -g1)
  add_link_options(-fsanitize=${POLYGATE_SANITIZE})
else()
  # Most of what a gateway holds in memory is code that runs once, or waits for a device. So a
  # release is built for size, which halves that code, except for what is named as hot.
  add_compile_options("$<$<CONFIG:Release>:-Os;-ffunction-sections;-fdata-sections>")
  add_link_options(LINKER:--gc-sections)
endif()

# polygate_hot(TARGET_OR_SOURCE...) builds them for speed.
function(polygate_hot)
  if(POLYGATE_SANITIZE)
    return()
  endif()
  foreach(name ${ARGN})
    if(TARGET ${name})
      target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-O2>)
    elseif(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${name})
      set_property(SOURCE ${name} APPEND PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:-O2>)
    else()
      message(FATAL_ERROR "${name} is neither a target nor a source")
    endif()
  endforeach()
endfunction()

find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE})
endif()
find_program(MOLD mold)
if(MOLD AND NOT CMAKE_CROSSCOMPILING)
  add_link_options(-fuse-ld=mold)
endif()
