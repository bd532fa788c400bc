find_package(ZLIB REQUIRED)
find_package(PNG REQUIRED)
pkg_check_modules(toml REQUIRED IMPORTED_TARGET tomlplusplus)
pkg_check_modules(yaml REQUIRED IMPORTED_TARGET yaml-cpp)
pkg_check_modules(expat REQUIRED IMPORTED_TARGET expat)

# Only its header and the name of its library are used at build time.
pkg_check_modules(hdf5 REQUIRED hdf5-serial)
file(REAL_PATH ${hdf5_LINK_LIBRARIES} hdf5_file)
string(REGEX MATCH "libhdf5[^/]*\\.so\\.[0-9]+" hdf5_soname ${hdf5_file})

palemap_library(palemap_input
  PUBLIC palemap_core
  PRIVATE palemap_cfitsio palemap_proto PkgConfig::erfa PkgConfig::expat PkgConfig::toml
    PkgConfig::yaml PNG::PNG palemap_healpix ZLIB::ZLIB ${CMAKE_DL_LIBS})
set_source_files_properties(hdf5_columns.cc hdf5_file.cc hdf5_library.cc hdf5_table.cc PROPERTIES
  COMPILE_OPTIONS "-isystem;${hdf5_INCLUDE_DIRS}"
  COMPILE_DEFINITIONS PALEMAP_HDF5_LIBRARY="${hdf5_soname}")
target_compile_options(palemap_input PRIVATE -O2)

# The telescopes and planets that ship are built in, so that their names work on any machine.
foreach(kind telescopes planets)
  set(entries "")
  file(GLOB paths CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/deploy/examples/${kind}/*.toml)
  foreach(path ${paths})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
    cmake_path(GET path STEM name)
    file(READ ${path} text)
    string(APPEND entries "{\"${name}\", R\"toml(${text})toml\"},\n")
  endforeach()
  file(CONFIGURE OUTPUT generated/${kind}.inc CONTENT "@entries@" @ONLY)
endforeach()
target_include_directories(palemap_input PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)

# The Python client ships this file, and the programs have it built in.
set(vocabulary_file ${PROJECT_SOURCE_DIR}/clients/python/src/palemap/vocabulary.txt)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${vocabulary_file})
file(READ ${vocabulary_file} vocabulary)
file(CONFIGURE OUTPUT generated/vocabulary.inc CONTENT [[R"words(@vocabulary@)words"]] @ONLY)
