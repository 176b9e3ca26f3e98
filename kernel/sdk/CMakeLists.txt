add_library(polygate_sdk SHARED
  database.cpp decoding.cpp diagnostics.cpp json.cpp messages.cpp program.cpp settings.cpp
  text.cpp time.cpp units.cpp value.cpp whole_file.cpp)
target_include_directories(polygate_sdk PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
target_compile_features(polygate_sdk PUBLIC cxx_std_20)
target_link_libraries(polygate_sdk
  PUBLIC polygate_proto fmt::fmt tl::expected Threads::Threads
  PRIVATE Poco::Foundation SQLite::SQLite3 tomlplusplus::tomlplusplus ${CCTZ_LIBRARY})
polygate_hot(database.cpp decoding.cpp text.cpp time.cpp value.cpp)
