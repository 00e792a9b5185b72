#!/usr/bin/env bash
# Builds the targets named, or everything, into build/. It prints to standard error only.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install-dependencies.sh build
if [[ ! -f build/build.ninja ]]; then
  cmake --preset release -DCMAKE_CXX_COMPILER_LAUNCHER="$(command -v ccache || true)" >&2
fi
# A compiler may take 1.5 GB.
jobs=$(awk -v cores="$(nproc)" '/MemTotal/ { n = int($2 / 1.5e6); print (n < 1 ? 1 : n < cores ? n : cores) }' /proc/meminfo)
cmake --build build --parallel "$jobs" --target "${@:-all}" >&2
