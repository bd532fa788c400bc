add_test(NAME web.page COMMAND /usr/bin/python3 -B -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR})
# COST starts a long test early, so that it does not run alone at the end.
set_tests_properties(web.page PROPERTIES TIMEOUT ${ten_minutes} COST 50
  ENVIRONMENT "PALEMAP_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY};PYTEST_DISABLE_PLUGIN_AUTOLOAD=1")
