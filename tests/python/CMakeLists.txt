foreach(name campaign client details orbit_samples plots records solve stars)
  add_test(NAME python.${name}
    COMMAND /usr/bin/python3 -B -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR}/test_python_${name}.py)
  set_tests_properties(python.${name} PROPERTIES TIMEOUT ${ten_minutes} COST 20
    ENVIRONMENT "PALEMAP_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY};PYTEST_DISABLE_PLUGIN_AUTOLOAD=1")
endforeach()
set_tests_properties(python.campaign PROPERTIES COST 50)
