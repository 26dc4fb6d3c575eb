# A built-in module's file is also a loadable one: only the name of its descriptor differs.
file(GLOB built_in_modules CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*.c)
set_property(SOURCE ${built_in_modules} APPEND PROPERTY COMPILE_DEFINITIONS VARISIM_BUILT_IN)
install(FILES ${CMAKE_CURRENT_LIST_DIR}/varisim_module.h DESTINATION include)
