target_link_libraries(tools.library.api PRIVATE library)
