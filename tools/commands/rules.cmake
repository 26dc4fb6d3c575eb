# Each NAME.c here defines `const struct command command_NAME`; main.c lists what is found.
file(GLOB command_files CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*.c)
set(commands "")
foreach(command_file IN LISTS command_files)
  get_filename_component(command ${command_file} NAME_WE)
  string(APPEND commands "COMMAND(command_${command})")
endforeach()
target_compile_definitions(varisim PRIVATE "VARISIM_COMMANDS=${commands}")
