#!/usr/bin/env bash
# Builds the targets named, or everything, into build/. It prints to standard error only.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/stage.sh

# The program alone needs neither the tests nor Python, and the Python module needs no tests.
declare -A parts=([TESTS]=ON [PYTHON]=ON)
[[ $* != intima ]] || parts[PYTHON]=OFF
[[ ! $* =~ ^(intima(_python)? ?)+$ ]] || parts[TESTS]=OFF
scripts/install-dependencies.sh build
[[ ${parts[TESTS]} == OFF ]] || scripts/install-dependencies.sh googletest
[[ ${parts[PYTHON]} == OFF ]] || scripts/install-dependencies.sh python

if [[ ! -f build/build.ninja ]]; then
  # These let ccache take precompiled headers, and spare it a pass of the preprocessor.
  launcher="env;CCACHE_SLOPPINESS=pch_defines,time_macros;CCACHE_DEPEND=1;ccache"
  command -v ccache >/dev/null || launcher=
  stage "Configuring" cmake --preset release -DINTIMA_BUILD_TESTS="${parts[TESTS]}" \
    -DINTIMA_BUILD_PYTHON="${parts[PYTHON]}" -DCMAKE_CXX_COMPILER_LAUNCHER="$launcher"
fi
for part in TESTS PYTHON; do
  if [[ ${parts[$part]} == ON ]] && ! grep -qx "INTIMA_BUILD_$part:BOOL=ON" build/CMakeCache.txt; then
    stage "Configuring again" cmake -B build "-DINTIMA_BUILD_$part=ON"
  fi
done
# A compiler may take 1.6 GB.
jobs=$(awk -v cores="$(nproc)" '/MemTotal/ { n = int($2 / 1.7e6); print (n < 1 ? 1 : n < cores ? n : cores) }' /proc/meminfo)
stage "Building" cmake --build build --parallel "$jobs" --target "${@:-all}"
