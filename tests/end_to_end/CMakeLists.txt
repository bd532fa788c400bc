foreach(name solve days check provenance planet_files telescope plan formats log_rules pipeline_files
    stream reproduce readme tutorial)
  add_test(NAME end_to_end.${name}
    COMMAND /usr/bin/python3 -B -m pytest -q -p no:cacheprovider
            ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py)
  set_tests_properties(end_to_end.${name} PROPERTIES TIMEOUT ${fifteen_minutes} COST 20
    ENVIRONMENT "PALEMAP_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY};PYTEST_DISABLE_PLUGIN_AUTOLOAD=1")
endforeach()
