add_subdirectory(sdk)

add_library(polygate_kernel STATIC
  # The core.
  data_folder.cpp dispatcher.cpp event_hub.cpp gateway.cpp loop.cpp memory_tags.cpp outputs.cpp
  retainer.cpp safe_values.cpp site.cpp stages.cpp state_store.cpp tag_forces.cpp tag_table.cpp
  timer_queue.cpp
  # Plugins and programs.
  gate.cpp plugin_catalog.cpp plugin_set.cpp program_loader.cpp program_set.cpp program_slot.cpp
  # Changing them while they run.
  deployer.cpp program_swap.cpp site_changer.cpp site_folders.cpp slot_online.cpp
  # Services.
  debug_service.cpp description_message.cpp event_service.cpp force_service.cpp forced_outputs.cpp gateway_service.cpp
  program_messages.cpp program_service.cpp site_service.cpp tag_service.cpp)
target_include_directories(polygate_kernel PUBLIC .)
target_link_libraries(polygate_kernel PUBLIC polygate_sdk PRIVATE Poco::Foundation)
set_property(SOURCE gateway_service.cpp PROPERTY COMPILE_DEFINITIONS POLYGATE_VERSION="${PROJECT_VERSION}")
polygate_hot(loop.cpp program_slot.cpp retainer.cpp slot_online.cpp tag_table.cpp timer_queue.cpp)
