add_executable(export_driver driver/main.cc)
set_target_properties(export_driver PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test)
target_link_libraries(export_driver PRIVATE palemap_export)
