if(VARISIM_X86 AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  set(guest ${PROJECT_BINARY_DIR}/guests/x86_64/processor)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/guests/x86_64)
  add_custom_command(OUTPUT ${guest}
    COMMAND ${CMAKE_C_COMPILER} -std=gnu11 -O1 -D_GNU_SOURCE -Wall -Wextra -pthread
            -I${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_LIST_DIR}/guest/processor.c -lm -o ${guest}
    DEPENDS ${CMAKE_CURRENT_LIST_DIR}/guest/processor.c
    COMMENT "Building the test program processor for x86_64" VERBATIM)
  add_custom_target(guest_x86_processor DEPENDS ${guest})
  add_dependencies(workloads.x86.programs guest_x86_processor varisim)
endif()
