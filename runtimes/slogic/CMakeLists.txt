file(GLOB objects CONFIGURE_DEPENDS objects/*.cpp)
polygate_add_plugin(slogic KIND runtime
  SUMMARY "Scanner Logic Script"
  EXTENSIONS .slogic
  SOURCES
    # From text to a tree.
    lexer.cpp parser.cpp code_parser.cpp
    # From the tree to an image.
    options.cpp symbols.cpp checker.cpp parameters.cpp setup.cpp expressions.cpp conditions.cpp
    lowering.cpp description.cpp image.cpp online.cpp dialect.cpp
    # Programs as they run.
    program.cpp instance.cpp natives.cpp tickets.cpp
    # The vendor's objects and units.
    objects.cpp categories.cpp ${objects}
  LIBRARIES polygate_shared_core)
target_include_directories(slogic_plugin PRIVATE .)
polygate_hot(program.cpp natives.cpp objects/task.cpp)
