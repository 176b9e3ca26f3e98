# Two components, which become the packages polygate and polygate-dev. The plugins install
# themselves, by polygate_add_plugin().

set(root ${PROJECT_SOURCE_DIR})
set(libraries ${POLYGATE_PLUGIN_FOLDER})

# The gateway. It finds its libraries and plugins from its own place, so any prefix will do.
set_property(TARGET polygate PROPERTY INSTALL_RPATH $ORIGIN/../${libraries})
set_property(TARGET polygate_sdk polygate_shared_core PROPERTY INSTALL_RPATH $ORIGIN)
install(TARGETS polygate DESTINATION bin COMPONENT gateway)
install(TARGETS polygate_sdk polygate_proto EXPORT sdk DESTINATION ${libraries} COMPONENT gateway)
install(TARGETS polygate_shared_core DESTINATION ${libraries} COMPONENT gateway)
# The unit names the executable, and the prefix is known only as it is installed.
install(CODE "
  get_filename_component(prefix \"\${CMAKE_INSTALL_PREFIX}\" ABSOLUTE)
  configure_file(\"${CMAKE_CURRENT_SOURCE_DIR}/polygate.service.in\"
                 \"\$ENV{DESTDIR}\${prefix}/lib/systemd/system/polygate.service\"
                 @ONLY NO_SOURCE_PERMISSIONS)
  list(APPEND CMAKE_INSTALL_MANIFEST_FILES \"\${prefix}/lib/systemd/system/polygate.service\")"
  COMPONENT gateway)
install(FILES polygate.sysusers DESTINATION lib/sysusers.d RENAME polygate.conf COMPONENT gateway)
install(FILES polygate.rules DESTINATION share/polkit-1/rules.d COMPONENT gateway)
install(FILES polygate.1 DESTINATION share/man/man1 COMPONENT gateway)
install(FILES polygate.bash DESTINATION share/bash-completion/completions RENAME polygate
        COMPONENT gateway)
install(DIRECTORY site ${root}/proto DESTINATION share/polygate COMPONENT gateway
        FILES_MATCHING PATTERN *.toml PATTERN *.proto)
install(FILES ${root}/README.md DESTINATION share/doc/polygate COMPONENT gateway)
install(DIRECTORY ${root}/docs DESTINATION share/doc/polygate COMPONENT gateway)
# For the manual's links.
foreach(folder examples proto)
  file(CREATE_LINK ../../polygate/${folder} ${CMAKE_CURRENT_BINARY_DIR}/${folder} SYMBOLIC)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${folder} DESTINATION share/doc/polygate
          COMPONENT gateway)
endforeach()

# The examples, and the emulators that they need. A demo in the checkout leaves things among them.
install(PROGRAMS polygate-demo DESTINATION bin COMPONENT gateway)
install(DIRECTORY ${root}/examples DESTINATION share/polygate COMPONENT gateway
        REGEX "/(modem(\\.sock)?|duty\\.pin|node_modules|__pycache__|build)$" EXCLUDE)
install(PROGRAMS ${root}/tools/modbus-device ${root}/tools/modem-emulator
        DESTINATION share/polygate/tools COMPONENT gateway)
install(DIRECTORY ${root}/tools/demos ${root}/tools/emulated DESTINATION share/polygate/tools
        COMPONENT gateway REGEX "/(__pycache__|link\\.py|postgres\\.py)$" EXCLUDE)

# The SDK, with what the runtimes and the drivers share.
install(TARGETS polygate_core polygate_field EXPORT sdk DESTINATION ${libraries} COMPONENT sdk)
install(DIRECTORY ${root}/kernel/sdk/polygate DESTINATION include COMPONENT sdk)
install(DIRECTORY ${PROJECT_BINARY_DIR}/proto/polygate DESTINATION include COMPONENT sdk
        FILES_MATCHING PATTERN *.pb.h)
install(DIRECTORY ${root}/runtimes/core/ DESTINATION include/polygate/core COMPONENT sdk
        FILES_MATCHING PATTERN *.h)
install(DIRECTORY ${root}/plugins/core/ DESTINATION include/polygate/field COMPONENT sdk
        FILES_MATCHING PATTERN *.h)
include(CMakePackageConfigHelpers)
write_basic_package_version_file(PolygateConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT sdk FILE PolygateTargets.cmake DESTINATION lib/cmake/Polygate COMPONENT sdk)
install(FILES PolygateConfig.cmake ${CMAKE_CURRENT_BINARY_DIR}/PolygateConfigVersion.cmake
              ${root}/cmake/Plugin.cmake
        DESTINATION lib/cmake/Polygate COMPONENT sdk)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Polygate project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Edge gateway that runs vendors' controller programs unchanged")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/packages)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE zstd)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_ENABLE_COMPONENT_DEPENDS ON)

set(CPACK_DEBIAN_GATEWAY_PACKAGE_NAME polygate)
set(CPACK_DEBIAN_GATEWAY_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_GATEWAY_DESCRIPTION
    "The gateway with all its plugins, the polygate command, and a systemd service.")
set(CPACK_DEBIAN_GATEWAY_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_GATEWAY_PACKAGE_DEPENDS "systemd | systemd-sysusers, init-system-helpers, tzdata, ca-certificates")
# For polygate-demo.
set(CPACK_DEBIAN_GATEWAY_PACKAGE_SUGGESTS
    "python3-pymodbus, python3-serial, python3-serial-asyncio, python3-gammu")
file(GLOB CPACK_DEBIAN_GATEWAY_PACKAGE_CONTROL_EXTRA debian/*)

set(CPACK_DEBIAN_SDK_PACKAGE_NAME polygate-dev)
set(CPACK_DEBIAN_SDK_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_SDK_DESCRIPTION "Headers and CMake files for building a plugin.")
set(CPACK_DEBIAN_SDK_PACKAGE_DEPENDS "libpoco-dev, libprotobuf-dev, libfmt-dev, libexpected-dev")
set(CPACK_COMPONENT_SDK_DEPENDS gateway)
include(CPack)
