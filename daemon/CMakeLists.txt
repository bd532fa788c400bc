palemap_subfolders()

pkg_check_modules(toml REQUIRED IMPORTED_TARGET tomlplusplus)

add_executable(palemapd main.cc restore.cc settings.cc)
target_link_libraries(palemapd PRIVATE
  palemap_pipeline palemap_transport palemap_http palemap_log palemap_client PkgConfig::toml)
