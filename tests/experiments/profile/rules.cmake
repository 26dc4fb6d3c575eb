# guest/planted.c with and without its faults, for RISC-V and, where it can be run, for x86-64.
find_program(RISCV_CC riscv64-linux-gnu-gcc)
set(planted ${CMAKE_CURRENT_LIST_DIR}/guest/planted.c)
set(planted_programs)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/planted)
macro(add_planted name)
  list(APPEND planted_programs ${PROJECT_BINARY_DIR}/planted/${name})
  add_custom_command(OUTPUT ${PROJECT_BINARY_DIR}/planted/${name}
    COMMAND ${ARGN} -O2 -g -Wall -Wextra -pthread -I${PROJECT_SOURCE_DIR}/workloads/include ${planted}
            -o ${PROJECT_BINARY_DIR}/planted/${name}
    DEPENDS ${planted} ${PROJECT_SOURCE_DIR}/workloads/include/varisim_marks.h VERBATIM)
endmacro()
if(RISCV_CC)
  add_planted(riscv ${RISCV_CC} -static)
  add_planted(riscv-mended ${RISCV_CC} -static -DMENDED)
endif()
# The faults are planted for the code that gcc makes: clang optimises some away.
find_program(HOST_GCC NAMES gcc ${CMAKE_C_COMPILER})
if(VARISIM_X86 AND CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  add_planted(x86 ${HOST_GCC})
  add_planted(x86-mended ${HOST_GCC} -DMENDED)
endif()
add_custom_target(planted DEPENDS ${planted_programs})
foreach(test planted symbols)
  add_dependencies(experiments.profile.${test} planted varisim)
endforeach()
