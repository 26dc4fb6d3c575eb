add_executable(bench_reading EXCLUDE_FROM_ALL ${CMAKE_CURRENT_LIST_DIR}/main.c)
target_link_libraries(bench_reading PRIVATE varisim_traces)
