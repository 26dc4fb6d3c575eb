file(GLOB linux_sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*.c
     ${CMAKE_CURRENT_LIST_DIR}/../*.c)
target_sources(varisim_internal PRIVATE ${linux_sources})
