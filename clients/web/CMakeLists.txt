find_package(ZLIB REQUIRED)
find_program(PALEMAP_NODE NAMES node nodejs REQUIRED)
find_program(PALEMAP_NPM npm REQUIRED)

# npm and the bundler work on copies in the build tree, so that building leaves the sources alone.
set(here ${CMAKE_CURRENT_SOURCE_DIR})
set(manifests ${here}/package.json ${here}/package-lock.json ${here}/.npmrc)
add_custom_command(OUTPUT packages.stamp
  COMMAND ${CMAKE_COMMAND} -E copy ${manifests} .
  COMMAND ${PALEMAP_NPM} ci --omit=dev --loglevel=error
  COMMAND ${CMAKE_COMMAND} -E touch packages.stamp
  DEPENDS ${manifests}
  COMMENT "Installing the page's npm packages")

file(GLOB page_sources CONFIGURE_DEPENDS src/*)
add_custom_command(OUTPUT bundle.cc
  COMMAND ${CMAKE_COMMAND} -E copy_directory ${here}/src src
  COMMAND ${CMAKE_COMMAND} -E copy ${here}/bundle.mjs .
  COMMAND ${PALEMAP_NODE} bundle.mjs bundle.cc
  DEPENDS packages.stamp bundle.mjs ${page_sources}
  COMMENT "Bundling the page")

palemap_library(palemap_web PUBLIC palemap_messages PRIVATE palemap_proto ZLIB::ZLIB)
target_sources(palemap_web PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/bundle.cc)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/bundle.cc PROPERTIES COMPILE_OPTIONS -w)
