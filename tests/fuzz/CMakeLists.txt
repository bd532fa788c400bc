# ./dev fuzz sets this, in a tree that clang compiles with -fsanitize=fuzzer-no-link.
option(PALEMAP_FUZZERS "Link the fuzzers with libFuzzer" OFF)

# palemap_fuzzer(NAME deps...). Other trees still know how to compile it, for clang-tidy.
function(palemap_fuzzer name)
  if(PALEMAP_FUZZERS)
    add_executable(${name} ${name}.cc)
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/fuzz)
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(${name} OBJECT EXCLUDE_FROM_ALL ${name}.cc)
  endif()
  target_link_libraries(${name} PRIVATE ${ARGN})
endfunction()

palemap_fuzzer(log_fuzzer palemap_input)
palemap_fuzzer(planet_fuzzer palemap_input)
palemap_fuzzer(request_fuzzer palemap_pipeline)
