target_link_libraries(tools.library.api PRIVATE library)
target_link_libraries(tools.library.host PRIVATE library)
