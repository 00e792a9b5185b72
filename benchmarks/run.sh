#!/usr/bin/env bash
# Installs what is missing, builds, and runs the benchmarks named, or all: pulse, everyday, flows,
# scaling, waves, first-run, libraries, peers-3d, scaling-3d, ranks-3d, meshing, vmtk, reading,
# coarctation, moving, moving-3d, heartbeats, domains, networks, dimensions, precice, python, flag,
# richter, flag-variants, flag-precice. Use an idle machine.
# The tables are Markdown; results/pulse-benchmark.png is the plot.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install-dependencies.sh build benchmark
source scripts/precice.sh
scripts/build.sh intima
exec /usr/bin/python3 benchmarks/main.py "$@"
