# Each guest/NAME.c is built for RISC-V into guests/NAME. Without the compiler their tests skip.
find_program(RISCV_CC riscv64-linux-gnu-gcc)
if(RISCV_CC)
  file(GLOB guest_sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/guest/*.c)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/guests)
  set(guests)
  foreach(source IN LISTS guest_sources)
    get_filename_component(name ${source} NAME_WE)
    list(APPEND guests ${PROJECT_BINARY_DIR}/guests/${name})
    add_custom_command(OUTPUT ${PROJECT_BINARY_DIR}/guests/${name}
      COMMAND ${RISCV_CC} -std=gnu11 -O1 -D_GNU_SOURCE -Wall -Wextra -static -pthread
              -I${PROJECT_SOURCE_DIR} ${source} -o ${PROJECT_BINARY_DIR}/guests/${name}
      DEPENDS ${source} ${CMAKE_CURRENT_LIST_DIR}/guest/scenario.h
              ${PROJECT_SOURCE_DIR}/workloads/include/varisim_marks.h
      COMMENT "Building the test program ${name} for RISC-V" VERBATIM)
  endforeach()
  add_custom_target(guests DEPENDS ${guests})
  add_dependencies(workloads.riscv.programs guests)
  add_dependencies(workloads.riscv.state guests)
  add_dependencies(workloads.riscv.command guests varisim)
endif()
