#!/usr/bin/env bash
# Fuzzes the readers of cases, expressions, waveforms, units, checkpoints and meshes under the
# address and undefined-behaviour sanitizers, for the seconds given.
# What it finds stays in build-fuzz/.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install-dependencies.sh build fuzz
mkdir -p build-fuzz/corpus build-fuzz/intima
ln -sfn ../../core ../../meshes ../../drivers build-fuzz/intima/
flags=(-std=c++20 -O1 -g '-fsanitize=fuzzer,address,undefined' -fno-sanitize-recover=all
  -D_GLIBCXX_ASSERTIONS -DTOML_HEADER_ONLY=0 -Ibuild-fuzz -isystem /usr/include/eigen3)
objects=()
for source in tests/fuzz/readers.cpp drivers/checkpoint_format.cpp meshes/{gmsh_*,lumen,wave_import}.cpp \
  core/{algebra,bracket_table,column_headings,curve,curved_cell,delimited_text,document,expression}.cpp \
  core/{fourier_file,heartbeat,key,lagrange,profile,sampled_signal,settings,state,text}.cpp \
  core/{time_signal,unit_grammar,units,value,vessel_mesh,waveform}.cpp; do
  objects+=("build-fuzz/$(basename "$source").o")
  ccache clang++ "${flags[@]}" -c "$source" -o "${objects[-1]}"
done
clang++ "${flags[@]}" "${objects[@]}" -lfmt -lgmsh -lmuparser -ltomlplusplus -o build-fuzz/readers

seed=0
while read -r line; do
  seed=$((seed + 1))
  printf '%b' "$line" >"build-fuzz/corpus/seed-$seed"
done <tests/fuzz/seeds.txt
build-fuzz/readers -max_total_time="${1:-300}" -max_len=2000 -timeout=10 -verbosity=0 \
  -print_final_stats=1 -artifact_prefix=build-fuzz/ build-fuzz/corpus 2>&1 | grep -v " # Uses: "
