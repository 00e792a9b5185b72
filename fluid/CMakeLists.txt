set(trilinos solvers/amesos_solver.cpp solvers/distribution.cpp solvers/krylov_solver.cpp
             solvers/ml_cycle.cpp)
set(deal_ii section/space.cpp volume/distribute.cpp)
intima_add_module(fluid APART network section volume WITHOUT ${deal_ii} ${trilinos})
target_link_libraries(intima_fluid PUBLIC Intima::core PRIVATE fmt::fmt)
intima_add_backend(fluid deal_ii SOURCES ${deal_ii} LINK intima_deal_ii)
intima_add_backend(fluid trilinos SOURCES ${trilinos} LINK intima_trilinos fmt::fmt)
# Without these the compiler leaves loops with a square root or a choice scalar.
set_source_files_properties(network/explicit_vessels.cpp network/friction.cpp PROPERTIES
  COMPILE_OPTIONS "-fopenmp-simd;-fno-math-errno;-fno-trapping-math" SKIP_PRECOMPILE_HEADERS ON)
