palemap_test(http_test palemap_http)

add_test(NAME http.port COMMAND /usr/bin/python3 -B -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(http.port PROPERTIES TIMEOUT ${ten_minutes}
  ENVIRONMENT "PALEMAP_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY};PYTEST_DISABLE_PLUGIN_AUTOLOAD=1")
