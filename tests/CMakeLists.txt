# Each test_NAME.c or test_NAME.sh is one CTest test, called FOLDER.NAME; exit code 77 is a skip.
# Any other C file here is support code that all tests may use.
file(GLOB_RECURSE support CONFIGURE_DEPENDS *.c)
list(FILTER support EXCLUDE REGEX "/test_[^/]*\\.c$|/tests/(.*/)?(guest|fuzz)/")
add_library(test_support STATIC ${support})
target_link_libraries(test_support PUBLIC varisim_internal PkgConfig::CHECK)
target_compile_definitions(test_support PUBLIC
  SOURCE_DIR="${PROJECT_SOURCE_DIR}" BUILD_DIR="${PROJECT_BINARY_DIR}")
# Check's assertion macros convert freely.
target_compile_options(test_support PUBLIC -O1 -Wno-conversion)

file(GLOB_RECURSE tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.c test_*.sh)
foreach(file IN LISTS tests)
  string(REGEX REPLACE "test_([^/]*)\\.(c|sh)$" "\\1" name ${file})
  string(REPLACE "/" "." name ${name})
  if(file MATCHES "\\.c$")
    add_executable(${name} ${file})
    target_link_libraries(${name} PRIVATE test_support)
    if(TARGET asserting_sim AND name MATCHES "^sim\\.")
      target_link_libraries(${name} PRIVATE asserting_sim)
    endif()
    add_test(NAME ${name} COMMAND ${name})
  else()
    add_test(NAME ${name} COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/${file} ${PROJECT_BINARY_DIR})
  endif()
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 300)
endforeach()

file(GLOB_RECURSE rules CONFIGURE_DEPENDS rules.cmake)
foreach(file IN LISTS rules)
  include(${file})
endforeach()
