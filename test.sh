#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests: with --slow, the long validations instead.
# Other arguments go to ctest, such as  -R Pulse.
set -euo pipefail
cd "$(dirname "$0")"

preset=release
if [[ ${1:-} == --slow ]]; then
  preset=slow
  shift
fi
scripts/install-dependencies.sh build python test
source scripts/precice.sh
scripts/build.sh
ctest --preset "$preset" --parallel "$(nproc)" "$@"
