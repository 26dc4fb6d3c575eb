add_executable(bench_calibration ${CMAKE_CURRENT_LIST_DIR}/main.c
               ${CMAKE_CURRENT_LIST_DIR}/procedures.c)
target_link_libraries(bench_calibration PRIVATE varisim_internal)
