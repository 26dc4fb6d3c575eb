# Each NAME.c or folder NAME/ here, apart from common/, is built into programs/NAME for RISC-V.
find_program(RISCV_CC riscv64-linux-gnu-gcc)
if(NOT RISCV_CC)
  message(STATUS "No RISC-V compiler, so no bundled programs: install gcc-riscv64-linux-gnu and "
                 "libc6-dev-riscv64-cross")
endif()

set(folder ${CMAKE_CURRENT_LIST_DIR})
set(program_flags -std=c11 -O2 -D_GNU_SOURCE -Wall -Wextra -Wconversion -pthread
                  -I${PROJECT_SOURCE_DIR} -I${PROJECT_SOURCE_DIR}/workloads/include)
file(GLOB common_sources CONFIGURE_DEPENDS ${folder}/common/*.c)
file(GLOB_RECURSE program_headers CONFIGURE_DEPENDS ${folder}/*.h ${folder}/../include/*.h)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/programs)

foreach(name oltp web heap pipeline nbody stencil)
  file(GLOB program_sources CONFIGURE_DEPENDS ${folder}/${name}.c ${folder}/${name}/*.c)
  # The same program for the host, in native/: for tests, the sanitizers and clang-tidy.
  add_executable(native.${name} ${program_sources} ${common_sources})
  target_include_directories(native.${name} PRIVATE ${PROJECT_SOURCE_DIR}/workloads/include)
  target_link_libraries(native.${name} PRIVATE Threads::Threads m)
  set_target_properties(native.${name} PROPERTIES OUTPUT_NAME ${name}
                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/native)
  if(RISCV_CC)
    set(program ${PROJECT_BINARY_DIR}/programs/${name})
    # NAME.debug is the same code with its source lines, for profiles. Checkpoints know a program
    # by its bytes, which -g would tie to the folder of the build.
    set(compile ${RISCV_CC} ${program_flags} -static ${program_sources} ${common_sources} -lm)
    add_custom_command(OUTPUT ${program} ${program}.debug
      COMMAND ${compile} -o ${program}
      COMMAND ${compile} -g1 -o ${program}.debug
      DEPENDS ${program_sources} ${common_sources} ${program_headers}
      COMMENT "Building ${name} for RISC-V" VERBATIM)
    add_custom_target(program.${name} DEPENDS ${program})
    add_dependencies(varisim program.${name})
  endif()
endforeach()
