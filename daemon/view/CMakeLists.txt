# A header alone, included as "palemap/daemon/view/view.h".
set(root ${PROJECT_BINARY_DIR}/include/palemap_view)
file(MAKE_DIRECTORY ${root}/palemap/daemon)
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${root}/palemap/daemon/view SYMBOLIC)
add_library(palemap_view INTERFACE)
target_include_directories(palemap_view INTERFACE ${root})
target_link_libraries(palemap_view INTERFACE palemap_messages)
