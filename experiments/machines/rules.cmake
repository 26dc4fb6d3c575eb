# Where a command that is not installed finds its presets, samples and programs.
set_property(SOURCE ${CMAKE_CURRENT_LIST_DIR}/data.c APPEND PROPERTY COMPILE_DEFINITIONS
             VARISIM_SOURCE_TREE="${PROJECT_SOURCE_DIR}" VARISIM_BUILD_TREE="${PROJECT_BINARY_DIR}")
