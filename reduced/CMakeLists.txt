intima_add_module(reduced APART network)
target_link_libraries(intima_reduced PUBLIC Intima::linalg PRIVATE fmt::fmt)
# Without these the compiler leaves loops with a square root or a choice scalar.
set_source_files_properties(network/explicit_vessels.cpp network/friction.cpp PROPERTIES
  COMPILE_OPTIONS "-fopenmp-simd;-fno-math-errno;-fno-trapping-math" SKIP_PRECOMPILE_HEADERS ON)
