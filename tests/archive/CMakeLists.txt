polygate_add_unit_tests(archive
  SOURCES aggregate_test.cpp backup_test.cpp block_test.cpp event_log_test.cpp
          event_messages_test.cpp export_test.cpp
          fault_test.cpp format_test.cpp inbox_test.cpp power_cut_test.cpp
          retention_test.cpp store_test.cpp
          ${PROJECT_SOURCE_DIR}/archive/plugin/inbox.cpp
  LIBRARIES polygate_archive_messages lossy_disk)

# The properties commit thousands of times, and on a disk would spend their time waiting for it.
if(IS_DIRECTORY /dev/shm)
  set_property(TEST archive/unit APPEND PROPERTY ENVIRONMENT TMPDIR=/dev/shm)
endif()
