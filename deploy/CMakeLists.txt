# What `cmake --install` installs: the components "programs" and "library".
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME programs)
install(PROGRAMS ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/palemap
                 ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/palemapd TYPE BIN)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/proto/palemap/v1/
  DESTINATION ${CMAKE_INSTALL_DATADIR}/palemap/proto/palemap/v1)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC OPTIONAL)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs examples TYPE DOC)
foreach(program palemap palemapd)
  install(FILES completion.bash RENAME ${program}
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endforeach()

# The manual pages are made from the programs' own help, so the two cannot disagree.
set(pages ${CMAKE_CURRENT_BINARY_DIR}/man1)
install(CODE "
  execute_process(COMMAND_ERROR_IS_FATAL ANY COMMAND \"${CMAKE_CURRENT_SOURCE_DIR}/manual.py\"
    \"${pages}\" \"${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/palemap\"
    \"${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/palemapd\")")
install(DIRECTORY ${pages} TYPE MAN)
install(CODE "file(REMOVE_RECURSE \"${pages}\")")  # After sudo, the user could not replace them.

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME library)
set_target_properties(palemap_client PROPERTIES EXPORT_NAME client)
set_target_properties(palemap_messages PROPERTIES EXPORT_NAME messages)
install(TARGETS palemap_client palemap_messages EXPORT palemap
  INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES ${PROJECT_SOURCE_DIR}/clients/cpp/client.h ${PROJECT_SOURCE_DIR}/clients/cpp/keys.h
  DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/palemap/clients/cpp)
foreach(schema estimate exposure service target)
  install(FILES ${PROJECT_BINARY_DIR}/proto/generated/palemap/v1/${schema}.pb.h
    DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/palemap/v1)
endforeach()

set(package ${CMAKE_INSTALL_LIBDIR}/cmake/palemap)
write_basic_package_version_file(palemap-config-version.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT palemap NAMESPACE palemap:: FILE palemap-targets.cmake DESTINATION ${package})
install(FILES palemap-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/palemap-config-version.cmake
  DESTINATION ${package})
