polygate_add_plugin(esl KIND runtime
  SUMMARY "The Event Script Language of Ipesoft D2000"
  EXTENSIONS .esl
  SOURCES
    # From text to a tree.
    lexer.cpp parser.cpp declaration_parser.cpp expression_parser.cpp server_names.cpp
    # From the tree to an image.
    symbols.cpp expressions.cpp operands.cpp actions.cpp lowering.cpp image.cpp dialect.cpp
    # Scripts as they run.
    program.cpp script.cpp calls.cpp remote_calls.cpp memory.cpp places.cpp rows.cpp writes.cpp
    watches.cpp containers.cpp natives.cpp flow_natives.cpp
    # Changing them while they run.
    online.cpp script_state.cpp packed.cpp
    # What they share.
    options.cpp tables.cpp objects.cpp
    # Values.
    datum.cpp operators.cpp constants.cpp errors.cpp times.cpp time_masks.cpp functions.cpp
    text_functions.cpp time_functions.cpp
  LIBRARIES polygate_shared_core)
polygate_hot(program.cpp script.cpp calls.cpp memory.cpp places.cpp natives.cpp flow_natives.cpp
  datum.cpp operators.cpp times.cpp functions.cpp text_functions.cpp)
