add_executable(bench_dram_port EXCLUDE_FROM_ALL ${CMAKE_CURRENT_LIST_DIR}/main.c)
target_link_libraries(bench_dram_port PRIVATE varisim_internal)
