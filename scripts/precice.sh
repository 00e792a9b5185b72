# shellcheck shell=bash
# Sets PRECICE_PREFIX for the tests and the benchmarks. Where the system has no preCICE 3 and
# micromamba is at hand, it installs conda-forge's into build/precice first.
source scripts/stage.sh
if [[ -z ${PRECICE_PREFIX:-} && $(/sbin/ldconfig -p) != *libprecice.so.3* ]]; then
  if [[ ! -e build/precice/lib/libprecice.so.3 ]] && command -v micromamba >/dev/null; then
    stage "Installing preCICE" micromamba create -y -p "$PWD/build/precice" -c conda-forge \
      "precice>=3.3,<4" || true
  fi
  if [[ -e build/precice/lib/libprecice.so.3 ]]; then
    export PRECICE_PREFIX=$PWD/build/precice
  else
    echo "preCICE is not installed, so its tests are skipped. docs/how-to/precice.md says how to get it." >&2
  fi
fi
