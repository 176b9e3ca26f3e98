# The kernel on a virtual clock. The tests drive it too.
add_library(polygate_simulation STATIC simulation.cpp stand_ins.cpp)
target_include_directories(polygate_simulation PUBLIC .)
target_link_libraries(polygate_simulation PUBLIC polygate_kernel)

find_path(DTL_HEADERS dtl/dtl.hpp REQUIRED)

add_executable(polygate
  alarm_commands.cpp alarm_view.cpp backup_commands.cpp case_calls.cpp case_file.cpp
  case_runner.cpp change_verbs.cpp check_command.cpp client.cpp command_line.cpp completion.cpp
  debug_verbs.cpp debug_view.cpp deploy_command.cpp describe_command.cpp doctor_checks.cpp
  doctor_command.cpp event_view.cpp fleet_commands.cpp fleet_records.cpp fleet_verbs.cpp
  force_verbs.cpp gateway_time.cpp history_command.cpp includes.cpp junit.cpp login_verbs.cpp
  logs_command.cpp main.cpp new_command.cpp output.cpp peer_certificate.cpp plot.cpp profile.cpp
  program_commands.cpp program_view.cpp progress.cpp prompt.cpp pull_command.cpp
  record_options.cpp record_verbs.cpp rollout_verbs.cpp row_printer.cpp serve_command.cpp
  service_manager.cpp sim_command.cpp site_commands.cpp site_file_editor.cpp sms_verbs.cpp
  support_bundle.cpp tag_commands.cpp test_command.cpp trend_commands.cpp user_verbs.cpp
  version_commands.cpp)
target_link_libraries(polygate PRIVATE
  polygate_simulation polygate_doors polygate_field CLI11::CLI11 PkgConfig::grpc
  tomlplusplus::tomlplusplus)
target_link_options(polygate PRIVATE LINKER:--as-needed)
polygate_hot(simulation.cpp)
