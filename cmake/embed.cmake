# pn_embed(target symbol folder files...) compiles the files into the target as
# `const pn_embedded symbol[]` (api/wire/embedded.h), named by their paths below the folder.
function(pn_embed target symbol folder)
  set(arrays "")
  set(rows "")
  set(index 0)
  foreach(path IN LISTS ARGN)
    cmake_path(RELATIVE_PATH path BASE_DIRECTORY ${folder} OUTPUT_VARIABLE name)
    math(EXPR index "${index} + 1")
    set(array file_${index})
    string(APPEND arrays
           "static const unsigned char ${array}[] = {\n#embed \"${path}\" suffix(,)\n0};\n")
    string(APPEND rows "{\"${name}\", (const char *)${array}, sizeof ${array} - 1},\n")
  endforeach()
  set(source ${CMAKE_CURRENT_BINARY_DIR}/${symbol}.c)
  # ccache 4.7 does not follow #embed, and would serve old files. It runs the preprocessor for any
  # source that names __TIME__, even in a comment.
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT "/* __TIME__ */
#include \"api/wire/embedded.h\"\n@arrays@const pn_embedded @symbol@[] = {\n@rows@{}};\n")
  target_sources(${target} PRIVATE ${source})
endfunction()
