# x86 needs Zydis 4. Without it, only decode/bytes.c is built, to say so.
option(VARISIM_WITH_X86 "Decode and run x86 programs, if Zydis 4 is installed" ON)
if(VARISIM_WITH_X86)
  find_library(ZYDIS_LIBRARY Zydis)
  find_file(ZYDIS_4_HEADER Zydis/Disassembler.h) # new in version 4
endif()
if(VARISIM_WITH_X86 AND ZYDIS_LIBRARY AND ZYDIS_4_HEADER)
  set(VARISIM_X86 ON)
  target_compile_definitions(varisim_decode PUBLIC VARISIM_X86)
  target_link_libraries(varisim_decode PUBLIC ${ZYDIS_LIBRARY})
else()
  message(NOTICE "Building without x86 programs and DynamoRIO's instruction encodings: "
                 "they need Zydis 4 (apt-get install libzydis-dev).")
  file(GLOB_RECURSE x86_sources decode/*.c workloads/x86/*.c)
  list(FILTER x86_sources EXCLUDE REGEX "/decode/bytes\\.c$")
  set_source_files_properties(${x86_sources} PROPERTIES HEADER_FILE_ONLY ON)
endif()
