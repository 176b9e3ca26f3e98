polygate_add_plugin(exemys KIND runtime
  SUMMARY "The script language of Exemys GRD and cLAN devices"
  EXTENSIONS .grd .scr
  SOURCES
    # From text to a tree.
    lexer.cpp parser.cpp
    # From the tree to an image.
    options.cpp checker.cpp layout.cpp lowering.cpp image.cpp dialect.cpp
    # Scripts as they run.
    program.cpp natives.cpp io_natives.cpp points.cpp endpoints.cpp inbox.cpp outbox.cpp
    bus_calls.cpp faults.cpp online.cpp
  LIBRARIES polygate_shared_core)
polygate_hot(program.cpp natives.cpp io_natives.cpp points.cpp)
