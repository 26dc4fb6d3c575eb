# libiberty demangles C++ and Rust. Without it, profiles show the names as the linker has them.
find_library(IBERTY_LIBRARY NAMES libiberty_pic.a iberty)
find_path(IBERTY_HEADERS libiberty/demangle.h)
if(IBERTY_LIBRARY AND IBERTY_HEADERS)
  target_link_libraries(varisim_experiments PUBLIC ${IBERTY_LIBRARY})
  set_property(SOURCE ${CMAKE_CURRENT_LIST_DIR}/symbols/demangle.c
               PROPERTY COMPILE_DEFINITIONS VARISIM_DEMANGLES)
else()
  message(STATUS "No libiberty, so profiles will not demangle names: install libiberty-dev")
endif()
