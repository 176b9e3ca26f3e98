# The kernel on a virtual clock. The tests drive it too.
add_library(polygate_simulation STATIC simulation.cpp stand_ins.cpp)
target_include_directories(polygate_simulation PUBLIC .)
target_link_libraries(polygate_simulation PUBLIC polygate_kernel)

add_executable(polygate
  alarm_commands.cpp backup_commands.cpp case_calls.cpp case_file.cpp case_runner.cpp
  check_command.cpp client.cpp command_line.cpp describe_command.cpp event_view.cpp gateway_time.cpp
  history_command.cpp junit.cpp logs_command.cpp main.cpp output.cpp plot.cpp
  program_commands.cpp record_verbs.cpp row_printer.cpp serve_command.cpp sim_command.cpp
  sms_verbs.cpp tag_commands.cpp test_command.cpp trend_commands.cpp)
target_link_libraries(polygate PRIVATE polygate_simulation CLI11::CLI11 PkgConfig::grpc)
target_link_options(polygate PRIVATE LINKER:--as-needed)
