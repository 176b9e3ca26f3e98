polygate_add_plugin(api KIND door STANDARD NEEDS access
  SUMMARY "gRPC, with reflection and health"
  SOURCES api_plugin.cpp guard.cpp relay.cpp server.cpp
  LIBRARIES polygate_doors grpc++_reflection PkgConfig::grpc)
