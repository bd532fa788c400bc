find_package(CLI11 REQUIRED)

palemap_library(palemap_cli
  PUBLIC palemap_core
  PRIVATE palemap_check palemap_client palemap_export palemap_input palemap_proto palemap_reproduce)

add_executable(palemap main.cc)
target_link_libraries(palemap PRIVATE palemap_cli CLI11::CLI11)
# A solve spends a tenth of its time in glibc's malloc. The sanitizers bring their own.
if(NOT CMAKE_CXX_FLAGS MATCHES -fsanitize)
  find_library(PALEMAP_MIMALLOC mimalloc REQUIRED)
  target_link_libraries(palemap PRIVATE ${PALEMAP_MIMALLOC})
endif()
