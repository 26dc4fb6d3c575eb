# libvarisim is the command's own objects behind varisim.h. It goes in lib/ on every system, since
# it finds share/varisim from there, as the command does from bin/.
set(folder ${CMAKE_CURRENT_LIST_DIR})
add_library(library SHARED ${folder}/host.c ${folder}/simulation.c ${folder}/statistics.c)
target_link_libraries(library PRIVATE varisim_internal)
target_link_options(library PRIVATE LINKER:--version-script=${folder}/exports.map
                    LINKER:--wrap=pthread_create,--wrap=gsl_set_error_handler_off)
# It lies in base/, and nothing in the library calls it.
target_link_options(library PRIVATE LINKER:--undefined=varisim_version)
target_include_directories(library INTERFACE $<BUILD_INTERFACE:${folder}>
                                             $<INSTALL_INTERFACE:include>)
set_target_properties(library PROPERTIES OUTPUT_NAME varisim EXPORT_NAME varisim
                      VERSION ${PROJECT_VERSION} SOVERSION 0 LINK_DEPENDS ${folder}/exports.map)

add_executable(compare_memories EXCLUDE_FROM_ALL ${folder}/example/compare_memories.c)
target_link_libraries(compare_memories PRIVATE library)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(varisim-config-version.cmake COMPATIBILITY SameMajorVersion)
configure_file(${folder}/varisim.pc.in varisim.pc @ONLY)

install(TARGETS library EXPORT varisim LIBRARY DESTINATION lib)
install(EXPORT varisim NAMESPACE varisim:: FILE varisim-config.cmake DESTINATION lib/cmake/varisim)
install(FILES ${PROJECT_BINARY_DIR}/varisim-config-version.cmake DESTINATION lib/cmake/varisim)
install(FILES ${PROJECT_BINARY_DIR}/varisim.pc DESTINATION lib/pkgconfig)
install(FILES ${folder}/varisim.h DESTINATION include)
install(DIRECTORY ${folder}/example DESTINATION share/doc/varisim)
