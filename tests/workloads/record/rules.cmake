# The recorder's tests run once for each processor, and skip where its compiler is missing.
function(add_waits test processor)
  set(waits ${PROJECT_BINARY_DIR}/guests/${processor}/waits)
  set(compile ${ARGN} -O1 -D_GNU_SOURCE -Wall -Wextra -pthread -I${PROJECT_SOURCE_DIR}
              ${CMAKE_CURRENT_LIST_DIR}/guest/waits.c)
  add_custom_command(OUTPUT ${waits} ${waits}-stripped
    COMMAND ${compile} -o ${waits}
    COMMAND ${compile} -static -s -o ${waits}-stripped
    DEPENDS ${CMAKE_CURRENT_LIST_DIR}/guest/waits.c
    COMMENT "Building the test program waits for ${processor}" VERBATIM)
  add_custom_target(waits_${processor} DEPENDS ${waits})
  add_dependencies(${test} waits_${processor} varisim)
endfunction()

add_x86_twin(workloads.record.recorder ${CMAKE_CURRENT_LIST_DIR}/test_recorder.c)
if(TARGET guests_riscv64)
  add_waits(workloads.record.recorder riscv64 ${RISCV_CC} -static)
endif()
if(TARGET guests_x86_64)
  add_waits(workloads.record.recorder.x86 x86_64 ${CMAKE_C_COMPILER} -Wl,-z,now)
endif()
