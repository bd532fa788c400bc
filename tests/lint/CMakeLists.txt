add_test(NAME lint.cycles
  COMMAND /usr/bin/python3 -B -m pytest -q ${CMAKE_CURRENT_SOURCE_DIR}/test_cycles.py)
set_tests_properties(lint.cycles PROPERTIES ENVIRONMENT PYTEST_DISABLE_PLUGIN_AUTOLOAD=1)
