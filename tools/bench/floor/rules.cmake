# The yardstick is built as its own header says, whatever the flags of the rest.
add_executable(floor ${CMAKE_CURRENT_LIST_DIR}/floor.c)
target_compile_options(floor PRIVATE -O2)
set_target_properties(floor PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
