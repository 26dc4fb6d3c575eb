cmake_minimum_required(VERSION 3.16)
project(varisim VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Cycle-level multicore simulator with variability analysis")

option(VARISIM_WERROR "Treat compiler warnings as errors" OFF)
option(VARISIM_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(VARISIM_TESTS "Build the tests, if Check is installed" ON)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_definitions(_GNU_SOURCE)
# No fused multiply-add: results must not depend on the compiler or the host.
add_compile_options(-Wall -Wextra -Wconversion -ffp-contract=off)
if(VARISIM_WERROR)
  add_compile_options(-Werror)
endif()
if(VARISIM_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()
include_directories(${PROJECT_SOURCE_DIR})

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(LIBRARIES IMPORTED_TARGET zlib liblzma gsl inih jansson)
find_library(CSV_LIBRARY csv)
if(NOT LIBRARIES_FOUND OR NOT CSV_LIBRARY)
  message(FATAL_ERROR "Libraries are missing. tools/demo installs them, or run: apt-get install "
                      "zlib1g-dev liblzma-dev libgsl-dev libinih-dev libjansson-dev libcsv-dev")
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS
     base/*.c sim/*.c stats/*.c traces/*.c workloads/riscv/*.c report/*.c experiments/*.c tools/*.c)
list(FILTER sources EXCLUDE REGEX "/tools/((bench|library|package)/.*|cli/main\\.c)$")
add_library(varisim_internal STATIC ${sources})
target_link_libraries(varisim_internal PUBLIC PkgConfig::LIBRARIES ${CSV_LIBRARY} Threads::Threads m)

add_executable(varisim tools/cli/main.c)
target_link_libraries(varisim PRIVATE varisim_internal)

# A folder with build steps of its own keeps them in its own rules.cmake.
file(GLOB_RECURSE rules CONFIGURE_DEPENDS
     configs/rules.cmake report/rules.cmake experiments/rules.cmake tools/rules.cmake
     traces/rules.cmake workloads/rules.cmake)
foreach(file IN LISTS rules)
  include(${file})
endforeach()

if(VARISIM_TESTS)
  pkg_check_modules(CHECK IMPORTED_TARGET check)
  if(CHECK_FOUND)
    enable_testing()
    add_subdirectory(tests)
  endif()
endif()
