# The timed loops are an x86-64 program of their own, which runs natively and in the simulator.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$")
  file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/guest/*.c)
  add_executable(probe-loops ${sources})
  # The same code in every kind of build, or the timings would be of something else.
  target_compile_options(probe-loops PRIVATE -O2 -fno-sanitize=all)
  target_link_options(probe-loops PRIVATE -fno-sanitize=all)
  target_link_libraries(probe-loops PRIVATE Threads::Threads)
  set_target_properties(probe-loops PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/probe)
  add_dependencies(varisim probe-loops)
  install(TARGETS probe-loops RUNTIME DESTINATION share/varisim/probe)
endif()
