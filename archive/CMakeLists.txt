pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)

# Knows no threads, no protobuf and no Host.
add_library(polygate_archive STATIC
  ageing.cpp aggregator.cpp block.cpp breaks.cpp bytes.cpp chunks.cpp compaction.cpp compression.cpp
  event_log.cpp export.cpp journal.cpp page.cpp purge.cpp quota.cpp restore.cpp salvage.cpp schema.cpp series.cpp store.cpp
  summary.cpp timeline.cpp)
target_include_directories(polygate_archive PUBLIC .)
target_link_libraries(polygate_archive PUBLIC polygate_sdk PRIVATE PkgConfig::zstd)

# Its records and queries as messages. The centre's history answers with them too.
add_library(polygate_archive_messages STATIC messages/event_messages.cpp messages/queries.cpp)
target_include_directories(polygate_archive_messages PUBLIC messages)
target_link_libraries(polygate_archive_messages PUBLIC polygate_archive)

polygate_add_plugin(archive KIND storage STANDARD
  SUMMARY "The history of tags and events"
  SOURCES plugin/archive_plugin.cpp plugin/backup_service.cpp plugin/config.cpp
          plugin/export_service.cpp plugin/fault_reporter.cpp plugin/history_service.cpp
          plugin/inbox.cpp plugin/recorder.cpp plugin/sampler.cpp
  LIBRARIES polygate_archive_messages)
polygate_hot(polygate_archive plugin/inbox.cpp plugin/sampler.cpp)
