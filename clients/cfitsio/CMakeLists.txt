# Only its header is used at build time.
pkg_check_modules(cfitsio REQUIRED cfitsio)

palemap_library(palemap_cfitsio PRIVATE ${CMAKE_DL_LIBS})
target_include_directories(palemap_cfitsio SYSTEM PUBLIC ${cfitsio_INCLUDE_DIRS})
