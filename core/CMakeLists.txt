find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(TBB REQUIRED)
pkg_check_modules(erfa REQUIRED IMPORTED_TARGET GLOBAL erfa)
pkg_check_modules(hwy REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(nlopt REQUIRED IMPORTED_TARGET nlopt)
pkg_check_modules(sodium REQUIRED IMPORTED_TARGET libsodium)
pkg_check_modules(healpix REQUIRED IMPORTED_TARGET GLOBAL healpix_cxx)
# Static, because the shared library loads CFITSIO and its network stack at every start.
find_library(PALEMAP_HEALPIX_ARCHIVE libhealpix_cxx.a REQUIRED)
set_property(TARGET PkgConfig::healpix PROPERTY INTERFACE_LINK_LIBRARIES ${PALEMAP_HEALPIX_ARCHIVE})

# The effects all name their parts alike.
palemap_library(palemap_core RECURSE APART /posterior/effects/
  PRIVATE Eigen3::Eigen PkgConfig::erfa PkgConfig::hwy PkgConfig::nlopt PkgConfig::healpix
    PkgConfig::sodium TBB::tbb Threads::Threads)
target_precompile_headers(palemap_core PRIVATE <Eigen/Core> <algorithm> <bitset> <cmath> <complex>
  <functional> <map> <memory> <optional> <random> <set> <span> <sstream> <string> <vector>)
target_compile_options(palemap_core PRIVATE -O2 -fno-math-errno -fopenmp-simd)
target_compile_definitions(palemap_core PRIVATE EIGEN_NO_DEBUG EIGEN_DONT_PARALLELIZE)

set(earth ${CMAKE_CURRENT_SOURCE_DIR}/simulation/earth-surface-1deg.txt)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${earth})
file(STRINGS ${earth} rows REGEX "^[.vsw]+$")
list(JOIN rows "\",\n\"" rows)
file(CONFIGURE OUTPUT generated/earth_surface.inc CONTENT "\"${rows}\"\n")
target_include_directories(palemap_core PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
