pkg_check_modules(zmq REQUIRED IMPORTED_TARGET GLOBAL libzmq)

# client.h and keys.h are the public headers.
palemap_library(palemap_client PUBLIC palemap_messages PRIVATE PkgConfig::zmq)
