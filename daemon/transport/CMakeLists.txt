pkg_check_modules(zmq REQUIRED IMPORTED_TARGET GLOBAL libzmq)

palemap_library(palemap_transport
  PRIVATE palemap_messages palemap_log PkgConfig::zmq Threads::Threads)
