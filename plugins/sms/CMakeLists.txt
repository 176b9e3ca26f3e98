pkg_check_modules(systemd REQUIRED IMPORTED_TARGET libsystemd)

add_library(polygate_sms_codec STATIC codec/alphabet.cpp codec/deliver.cpp codec/submit.cpp)
target_include_directories(polygate_sms_codec PUBLIC .)
target_link_libraries(polygate_sms_codec PUBLIC polygate_sdk)

polygate_add_plugin(sms KIND driver NEEDS alarms
  SUMMARY "SMS: messages, call-outs and commands"
  SOURCES
    sms_plugin.cpp config.cpp modem_tags.cpp phone_book.cpp sms_service.cpp store.cpp
    # Going out
    alarm_digest.cpp allowance.cpp callouts.cpp event_router.cpp outbox.cpp
    # Coming in
    assembler.cpp command.cpp desk.cpp errands.cpp inbox.cpp pin_guard.cpp seen.cpp
    # The two kinds of modem
    modem/at_channel.cpp modem/at_modem.cpp modem/driver.cpp modem/managed_modem.cpp
    modem/manager_bus.cpp modem/sim_pin.cpp
  LIBRARIES polygate_field polygate_sms_codec PkgConfig::systemd)
