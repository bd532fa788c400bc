find_package(ZLIB REQUIRED)
pkg_check_modules(toml REQUIRED IMPORTED_TARGET tomlplusplus)
pkg_check_modules(cfitsio REQUIRED IMPORTED_TARGET cfitsio)

palemap_library(palemap_input
  PUBLIC palemap_core
  PRIVATE palemap_proto PkgConfig::toml PkgConfig::cfitsio ZLIB::ZLIB)
target_compile_options(palemap_input PRIVATE -O2)
