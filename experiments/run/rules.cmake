# The model's version is a hash of the code that decides results, so nobody can forget to raise it.
if(CMAKE_SCRIPT_MODE_FILE)
  set(hashes "")
  foreach(file IN LISTS FILES)
    file(SHA256 ${file} hash)
    string(APPEND hashes ${hash})
  endforeach()
  string(SHA256 hash "${hashes}")
  string(SUBSTRING ${hash} 0 16 hash)
  file(WRITE ${OUTPUT} "#include \"base/fingerprint.h\"\n\n"
                       "const char *model_fingerprint(void) {\n    return \"${hash}\";\n}\n")
  return()
endif()

# Every layer that takes part in making a record: all but those that only present results. The
# bundled programs are inputs, whose contents a run's description covers.
set(patterns ${layers})
list(REMOVE_ITEM patterns report tools)
list(TRANSFORM patterns APPEND /*.[ch])
file(GLOB_RECURSE model_files CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${patterns})
list(FILTER model_files EXCLUDE REGEX "^workloads/programs/")
add_custom_command(OUTPUT model_fingerprint.c
  COMMAND ${CMAKE_COMMAND} "-DFILES=${model_files}"
          -DOUTPUT=${PROJECT_BINARY_DIR}/model_fingerprint.c -P ${CMAKE_CURRENT_LIST_FILE}
  DEPENDS ${model_files} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} VERBATIM)
target_sources(varisim_experiments PRIVATE ${PROJECT_BINARY_DIR}/model_fingerprint.c)
