pkg_check_modules(cairo REQUIRED IMPORTED_TARGET cairo-ft cairo-pdf cairo-png cairo-svg)
find_package(ZLIB REQUIRED)
find_file(PALEMAP_FONT DejaVuSans.ttf REQUIRED
  PATHS /usr/share/fonts PATH_SUFFIXES truetype/dejavu dejavu-sans-fonts TTF)

palemap_library(palemap_export
  PUBLIC palemap_messages
  PRIVATE palemap_proto palemap_web palemap_cfitsio PkgConfig::cairo ZLIB::ZLIB
    palemap_healpix)
set_source_files_properties(canvas.cc PROPERTIES COMPILE_DEFINITIONS PALEMAP_FONT="${PALEMAP_FONT}")

# The file lies in the Python package, which pip has to be able to install by itself.
set(styles ${PROJECT_SOURCE_DIR}/clients/python/src/palemap/map_styles.json)
set_source_files_properties(styles.cc PROPERTIES
  COMPILE_DEFINITIONS PALEMAP_STYLES="${styles}" OBJECT_DEPENDS ${styles})
