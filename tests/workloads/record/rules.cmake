# Without the RISC-V compiler, the recorder's tests skip.
if(RISCV_CC)
  set(waits ${PROJECT_BINARY_DIR}/guests/waits)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/guests)
  set(build_waits ${RISCV_CC} -O1 -D_GNU_SOURCE -Wall -Wextra -static -pthread
                  -I${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_LIST_DIR}/guest/waits.c)
  add_custom_command(OUTPUT ${waits} ${waits}-stripped
    COMMAND ${build_waits} -o ${waits}
    COMMAND ${build_waits} -s -o ${waits}-stripped
    DEPENDS ${CMAKE_CURRENT_LIST_DIR}/guest/waits.c
    COMMENT "Building the test program waits for RISC-V" VERBATIM)
  add_custom_target(guest.waits DEPENDS ${waits})
  add_dependencies(workloads.record.recorder guest.waits)
endif()
