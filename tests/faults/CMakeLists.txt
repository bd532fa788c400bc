add_library(power_cut MODULE power_cut.cc)
set_target_properties(power_cut PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test)
target_link_libraries(power_cut PRIVATE PkgConfig::rocksdb)

foreach(name access backup bad_data kill limits releases repeats replace settings slow_link store
    upkeep vectors)
  add_test(NAME faults.${name}
    COMMAND /usr/bin/python3 -B -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py)
  set_tests_properties(faults.${name} PROPERTIES TIMEOUT ${ten_minutes} COST 20
    ENVIRONMENT "PALEMAP_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY};PYTEST_DISABLE_PLUGIN_AUTOLOAD=1")
endforeach()
