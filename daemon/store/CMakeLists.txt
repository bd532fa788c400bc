pkg_check_modules(rocksdb REQUIRED IMPORTED_TARGET GLOBAL rocksdb)
pkg_check_modules(isal REQUIRED IMPORTED_TARGET libisal)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)

palemap_library(palemap_store PUBLIC palemap_proto PRIVATE PkgConfig::isal PkgConfig::rocksdb PkgConfig::zstd palemap_log)
