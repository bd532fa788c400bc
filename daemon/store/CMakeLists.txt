pkg_check_modules(rocksdb REQUIRED IMPORTED_TARGET GLOBAL rocksdb)

palemap_library(palemap_store PUBLIC palemap_proto PRIVATE PkgConfig::rocksdb palemap_log)
