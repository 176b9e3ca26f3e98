polygate_add_plugin(hlbl KIND runtime
  SUMMARY "Foxboro High Level Batch Language"
  EXTENSIONS .s .hlbl
  SOURCES
    # From files to a tree.
    lexer.cpp macros.cpp conditionals.cpp preprocessor.cpp
    parser.cpp statement_parser.cpp expression_parser.cpp vendor_limits.cpp
    # From the tree to an image.
    symbols.cpp checker.cpp calls.cpp statuses.cpp labels.cpp points.cpp places.cpp
    expressions.cpp operators.cpp assignments.cpp arrays.cpp actions.cpp lowering.cpp cases.cpp
    options.cpp description.cpp kept.cpp image.cpp dialect.cpp
    # Blocks as they run.
    station.cpp program.cpp block_parameters.cpp connections.cpp references.cpp datum.cpp monitor.cpp
    sequence.cpp sequence_states.cpp sequence_requests.cpp position.cpp online.cpp
    value_natives.cpp reference_natives.cpp block_natives.cpp
    # For both.
    errors.cpp numbers.cpp parameters.cpp paths.cpp
  LIBRARIES polygate_shared_core)
polygate_hot(program.cpp connections.cpp references.cpp sequence.cpp sequence_requests.cpp
  value_natives.cpp reference_natives.cpp block_natives.cpp numbers.cpp paths.cpp
  lexer.cpp macros.cpp expression_parser.cpp)
