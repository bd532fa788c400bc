find_package(GTest REQUIRED)
include(GoogleTest)

# The tests' time limits, in seconds. A solve under the sanitizers is about six times slower.
set(five_minutes 300)
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=")
  math(EXPR five_minutes "6 * ${five_minutes}")
endif()
math(EXPR ten_minutes "2 * ${five_minutes}")
math(EXPR fifteen_minutes "3 * ${five_minutes}")

# palemap_test(NAME deps...): one GoogleTest program from the current folder's .cc files.
function(palemap_test name)
  file(GLOB sources CONFIGURE_DEPENDS *.cc)
  add_executable(${name} ${sources})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test)
  target_link_libraries(${name} PRIVATE ${ARGN} GTest::gmock GTest::gtest_main)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
    PROPERTIES TIMEOUT ${five_minutes})
endfunction()

palemap_subfolders()
