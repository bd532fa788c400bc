# Driven by tests/bench/load.py.
add_executable(load_feeder load_feeder.cc)
set_target_properties(load_feeder PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test)
target_link_libraries(load_feeder PRIVATE palemap_client palemap_store PkgConfig::rocksdb)
