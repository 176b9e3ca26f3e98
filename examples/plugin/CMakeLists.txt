# A plugin outside Polygate's tree. It needs the package polygate-dev, or a `cmake --install`.
cmake_minimum_required(VERSION 3.25)
project(LoadPlugin LANGUAGES C CXX)

find_package(Polygate REQUIRED)

polygate_add_plugin(load KIND driver SUMMARY "The system's load, as a tag" SOURCES load_plugin.cpp)
