# The texts that building a module takes are part of the binary, so it works wherever that is.
file(GLOB_RECURSE module_texts CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/templates/*)
set(table "#include \"experiments/modules/texts.h\"\n\nconst struct module_text module_texts[] = {\n")
foreach(text IN LISTS module_texts ITEMS ${PROJECT_SOURCE_DIR}/sim/module/varisim_module.h)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${text})
  get_filename_component(name ${text} NAME)
  file(READ ${text} bytes HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes ${bytes})
  string(APPEND table "    {\"${name}\", \"${bytes}\"},\n")
endforeach()
file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/module_texts.c CONTENT "${table}    {0}};\n")
target_sources(varisim_experiments PRIVATE ${PROJECT_BINARY_DIR}/module_texts.c)

# The starts that `varisim module` writes are held to the project's own warnings.
file(GLOB module_starts CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/templates/*.c)
add_library(module_starts OBJECT ${module_starts})
target_include_directories(module_starts PRIVATE ${PROJECT_SOURCE_DIR}/sim/module)
