find_package(ZLIB REQUIRED)
pkg_check_modules(toml REQUIRED IMPORTED_TARGET tomlplusplus)

palemap_library(palemap_input
  PUBLIC palemap_core
  PRIVATE palemap_cfitsio palemap_proto PkgConfig::toml ZLIB::ZLIB)
target_compile_options(palemap_input PRIVATE -O2)
