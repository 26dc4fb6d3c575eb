cmake_minimum_required(VERSION 3.16)
project(compare_memories C)

find_package(varisim REQUIRED)
add_executable(compare_memories compare_memories.c)
target_link_libraries(compare_memories PRIVATE varisim::varisim)
