find_package(Protobuf REQUIRED GLOBAL)

file(GLOB schemas CONFIGURE_DEPENDS palemap/v1/*.proto)
set(generated_root ${CMAKE_CURRENT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated_root})
foreach(schema ${schemas})
  get_filename_component(stem ${schema} NAME_WE)
  set(output ${generated_root}/palemap/v1/${stem}.pb)
  add_custom_command(OUTPUT ${output}.cc ${output}.h
    COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out ${generated_root} ${schema}
    DEPENDS ${schemas})
  list(APPEND generated ${output}.cc)
endforeach()

# The messages alone, for programs that talk to the daemon and need none of the science.
add_library(palemap_messages STATIC ${generated})
target_include_directories(palemap_messages SYSTEM PUBLIC $<BUILD_INTERFACE:${generated_root}>)
target_link_libraries(palemap_messages PUBLIC protobuf::libprotobuf)
target_compile_options(palemap_messages PRIVATE -w)

palemap_library(palemap_proto PUBLIC palemap_core palemap_messages)
target_compile_definitions(palemap_proto PRIVATE PALEMAP_VERSION="${PROJECT_VERSION}")
