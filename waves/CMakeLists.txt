intima_add_module(waves APART media)
target_link_libraries(intima_waves PUBLIC Intima::meshes PRIVATE fmt::fmt hwy::hwy)
# Highway compiles the kernels for each instruction set, and picks one when the program runs. The
# sets left out have no vectors of a fixed size, or add nothing.
target_compile_definitions(intima_waves PRIVATE
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
# GCC's headers for the instruction sets do not compile after a precompiled header, unless optimised.
set_source_files_properties(kernels/acoustic_kernel.cpp kernels/elastic_kernel.cpp
                            PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
