# find_package(palemap) gives palemap::client, the C++ client library with its messages.
include(CMakeFindDependencyMacro)
find_dependency(Protobuf)
find_dependency(PkgConfig)

if(NOT TARGET PkgConfig::zmq)
  pkg_check_modules(zmq QUIET IMPORTED_TARGET libzmq)
endif()
if(NOT TARGET PkgConfig::zmq)
  set(palemap_FOUND FALSE)
  set(palemap_NOT_FOUND_MESSAGE "palemap needs libzmq; on Debian, install libzmq3-dev")
  return()
endif()

include(${CMAKE_CURRENT_LIST_DIR}/palemap-targets.cmake)
set_property(TARGET palemap::client APPEND PROPERTY INTERFACE_COMPILE_FEATURES cxx_std_20)
