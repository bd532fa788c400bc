find_package(PNG REQUIRED)
palemap_test(export_test palemap_export PNG::PNG)

add_executable(export_driver driver/main.cc)
set_target_properties(export_driver PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test)
target_link_libraries(export_driver PRIVATE palemap_export)

add_test(NAME export.files COMMAND /usr/bin/python3 -B -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(export.files PROPERTIES TIMEOUT ${ten_minutes} COST 20
  ENVIRONMENT "PALEMAP_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY};PYTEST_DISABLE_PLUGIN_AUTOLOAD=1")
