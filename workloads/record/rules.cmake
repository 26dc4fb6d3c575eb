file(GLOB recorder_sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*.c)
target_sources(varisim_internal PRIVATE ${recorder_sources})
