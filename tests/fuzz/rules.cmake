# The targets serve both the test that replays their cases and the fuzzer that `run` builds.
file(GLOB fuzz_targets CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*.c)
list(FILTER fuzz_targets EXCLUDE REGEX "/(main|test_[^/]*)\\.c$")
add_library(fuzz_targets STATIC ${fuzz_targets})
target_link_libraries(fuzz_targets PUBLIC varisim_internal)
target_compile_options(fuzz_targets PRIVATE -O1)
target_link_libraries(fuzz.cases PRIVATE fuzz_targets)

add_executable(fuzzer EXCLUDE_FROM_ALL ${CMAKE_CURRENT_LIST_DIR}/main.c)
target_compile_definitions(fuzzer PRIVATE SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(fuzzer PRIVATE fuzz_targets)
target_link_options(fuzzer PRIVATE -fsanitize=fuzzer
                    LINKER:--wrap=input_open,--wrap=is_regular_file
                    LINKER:--wrap=host_examine,--wrap=host_list)
