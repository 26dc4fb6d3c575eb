# Each guest/NAME.c is built statically for RISC-V into guests/riscv64/NAME, and on an x86-64 host
# as an ordinary program into guests/x86_64/NAME. The tests that use them run once for each
# processor, and skip where its compiler is missing.
file(GLOB guest_sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/guest/*.c)
function(add_guests processor)
  set(folder ${PROJECT_BINARY_DIR}/guests/${processor})
  file(MAKE_DIRECTORY ${folder})
  foreach(source IN LISTS guest_sources)
    get_filename_component(name ${source} NAME_WE)
    list(APPEND guests ${folder}/${name})
    add_custom_command(OUTPUT ${folder}/${name}
      COMMAND ${ARGN} -std=gnu11 -O1 -D_GNU_SOURCE -Wall -Wextra -pthread -I${PROJECT_SOURCE_DIR}
              ${source} -o ${folder}/${name}
      DEPENDS ${source} ${CMAKE_CURRENT_LIST_DIR}/guest/scenario.h
              ${PROJECT_SOURCE_DIR}/workloads/include/varisim_marks.h
      COMMENT "Building the test program ${name} for ${processor}" VERBATIM)
  endforeach()
  add_custom_target(guests_${processor} DEPENDS ${guests})
endfunction()

find_program(RISCV_CC riscv64-linux-gnu-gcc)
if(RISCV_CC)
  add_guests(riscv64 ${RISCV_CC} -static)
endif()
if(VARISIM_X86 AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  add_guests(x86_64 ${CMAKE_C_COMPILER} -U_FORTIFY_SOURCE)
endif()

function(add_x86_twin test source)
  add_executable(${test}.x86 ${source})
  target_link_libraries(${test}.x86 PRIVATE test_support)
  target_compile_definitions(${test}.x86 PRIVATE GUEST_PROCESSOR="x86_64")
  add_test(NAME ${test}.x86 COMMAND ${test}.x86)
  set_tests_properties(${test}.x86 PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 300)
endfunction()

foreach(name calls command loading order programs state)
  set(test workloads.linux.${name})
  add_x86_twin(${test} ${CMAKE_CURRENT_LIST_DIR}/test_${name}.c)
  if(TARGET guests_riscv64)
    add_dependencies(${test} guests_riscv64 varisim)
  endif()
  if(TARGET guests_x86_64)
    add_dependencies(${test}.x86 guests_x86_64 varisim)
  endif()
endforeach()
