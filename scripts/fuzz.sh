#!/usr/bin/env bash
# Fuzzes the readers of cases, expressions, waveforms, units, checkpoints, meshes, surfaces, decks and
# preCICE's configurations under the address and undefined-behaviour sanitizers, for the seconds
# given. Letters after that pick some of the readers, as tests/fuzz/readers.cpp names them.
# What it finds stays in build-fuzz/.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install-dependencies.sh build fuzz
mkdir -p build-fuzz/corpus build-fuzz/intima
ln -sfn ../../core ../../linalg ../../coupling ../../meshes ../../waves ../../importers ../../drivers build-fuzz/intima/
flags=(-O1 -g '-fsanitize=fuzzer,address,undefined' -fno-sanitize-recover=all
  -D_GLIBCXX_ASSERTIONS -DTOML_HEADER_ONLY=0 '-DINTIMA_VERSION=""'
  '-DINTIMA_SOVERSION=""' -Ibuild-fuzz -isystem /usr/include/eigen3 -isystem /usr/include/vtk-9.1)
objects=()
for source in tests/fuzz/readers.cpp drivers/results/checkpoint_format.cpp meshes/formats/*.cpp \
  meshes/{formats/vtk,surfaces,surfaces/ends}/*.cpp meshes/maps/{cap_velocities,velocity_file}.cpp \
  importers/{.,*}/*.cpp coupling/precice/config.cpp \
  meshes/vessels/{gmsh_import,lumen,solid_import,solid_mesh}.cpp \
  waves/meshes/wave_import.cpp core/{settings,signals}/*.cpp \
  meshes/volumes/{faces,mesh_check,point_search}.cpp meshes/{mesh,surface,vessel_mesh,curved_cell,overlap}.cpp \
  meshes/regions/{region_file,outer_faces}.cpp \
  core/{backend,state,text,word_reader,xml}.cpp core/numerics/{algebra,curve,lagrange}.cpp \
  linalg/{graph,least_squares}.cpp; do
  objects+=("build-fuzz/${source//\//-}.o")
  standard=c++20
  [[ $source != *vtk_threads.cpp ]] || standard=c++17
  ccache clang++ -std=$standard "${flags[@]}" -c "$source" -o "${objects[-1]}"
done
clang++ "${flags[@]}" "${objects[@]}" -rdynamic -lfmt -lgmsh -lmetis -lmuparser -ltomlplusplus \
  -lyaml-cpp -lpugixml -lmagic -lxxhash -lvtk{Common{Core,DataModel,ExecutionModel},FiltersCore,sys}-9.1 \
  -lvtkIO{Core,Geometry,Legacy,PLY,XML}-9.1 -o build-fuzz/readers

seed=0
while read -r line; do
  seed=$((seed + 1))
  printf '%b' "$line" >"build-fuzz/corpus/seed-$seed"
done <tests/fuzz/seeds.txt
INTIMA_READERS=${2:-} build-fuzz/readers -max_total_time="${1:-300}" -max_len=2000 -timeout=10 -verbosity=0 \
  -print_final_stats=1 -artifact_prefix=build-fuzz/ build-fuzz/corpus 2>&1 | grep -v " # Uses: "
