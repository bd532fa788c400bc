pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-core)

palemap_library(palemap_http
  PUBLIC palemap_view
  PRIVATE palemap_proto palemap_web PkgConfig::httplib PkgConfig::prometheus Threads::Threads)
