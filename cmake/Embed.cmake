# Writes OUTPUT, a source file that defines intima::embedded_files() from the list FILES.
file(WRITE ${OUTPUT} "#include \"intima/drivers/embedded.h\"

const std::map<std::string, std::string_view>& intima::embedded_files() {
  static const std::map<std::string, std::string_view> files = {\n")
foreach(file IN LISTS FILES)
  get_filename_component(name ${file} NAME)
  string(REPLACE ".min" "" name ${name})
  if(name MATCHES "\\.toml$")
    set(name cases/${name})
  endif()
  file(READ ${file} text)
  file(APPEND ${OUTPUT} "      {\"${name}\", R\"embedded(${text})embedded\"},\n")
endforeach()
file(APPEND ${OUTPUT} "  };\n  return files;\n}\n")
