pkg_check_modules(sodium REQUIRED IMPORTED_TARGET libsodium)

polygate_add_plugin(access KIND door STANDARD
  SUMMARY "Users, passwords and tokens"
  SOURCES access_plugin.cpp accounts.cpp doorman.cpp hasher.cpp secrets.cpp user_service.cpp
  LIBRARIES PkgConfig::sodium)
