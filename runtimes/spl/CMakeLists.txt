polygate_add_plugin(spl KIND runtime
  SUMMARY "The SPL of American Auto-Matrix controllers"
  EXTENSIONS .spl
  SOURCES
    # From files to trees.
    lexer.cpp parser.cpp control_parser.cpp declaration_parser.cpp bacnet_parser.cpp
    expression_parser.cpp
    # From the trees to an image.
    options.cpp checker.cpp expressions.cpp operands.cpp outputs.cpp lowering.cpp image.cpp
    listing.cpp dialect.cpp
    # Programs as they run.
    controller.cpp program.cpp members.cpp natives.cpp object_natives.cpp output_natives.cpp
    bus_calls.cpp bacnet_values.cpp property_service.cpp online.cpp
    # Files and jobs.
    disk.cpp folder.cpp dos_paths.cpp tables.cpp initial_values.cpp job_parser.cpp jobs.cpp
    capture_job.cpp export_job.cpp
    # Values and names.
    numbers.cpp operators.cpp functions.cpp literals.cpp formats.cpp errors.cpp object_names.cpp
    bacnet_names.cpp
  LIBRARIES polygate_shared_core)
polygate_hot(program.cpp natives.cpp numbers.cpp operators.cpp)
