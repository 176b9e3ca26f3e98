# What the doors share. It is no plugin: each links its own copy.
find_package(OpenSSL REQUIRED)

add_library(polygate_doors STATIC certificate.cpp credentials.cpp request_shape.cpp tls_settings.cpp)
target_include_directories(polygate_doors PUBLIC .)
target_link_libraries(polygate_doors PUBLIC polygate_sdk OpenSSL::SSL)
