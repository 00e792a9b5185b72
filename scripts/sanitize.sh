#!/usr/bin/env bash
# Runs and resumes a small case of each model under the address and undefined-behaviour sanitizers.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/stage.sh

scripts/install-dependencies.sh build
stage "Configuring the sanitizers" cmake --preset sanitize
stage "Building with them" cmake --build build-sanitize --parallel "$(nproc)" --target intima

# Open MPI and deal.II keep memory until the process ends.
export ASAN_OPTIONS=detect_leaks=0 UBSAN_OPTIONS=print_stacktrace=1
results=build-sanitize/results
rm -rf "$results"
mkdir "$results"
for name in shortest-1d shortest-2d shortest-3d solid moving-periodic network resolved; do
  cp -r "tests/stored/format-1/$name" "$results"
  run=(build-sanitize/intima run "$results/$name/written.toml")
  stage "Resuming $name" "${run[@]}" -o "$results/$name" --resume --set time.end=0.11
  stage "Running it anew" "${run[@]}" -o "$results/$name-anew" --set time.end=0.02 \
    --set output.fields_every=1 --set output.report=true
done
run=(build-sanitize/intima run cases/fsi3.toml -o "$results/flag" --set mesh.cell_size=0.008)
stage "Running the flag" "${run[@]}" --set time.end=0.002
stage "Resuming it" "${run[@]}" --resume --set time.end=0.003
echo "The sanitizers find nothing."
