#!/usr/bin/env bash
# Installs the Debian 12 packages that are missing for each group named: build, python, wheel,
# googletest, test, lint, fuzz, benchmark. After --list, it only prints them.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/stage.sh

declare -A groups=(
  [build]="g++ cmake ninja-build ccache libdeal.ii-dev libopenblas0-pthread openmpi-bin libeigen3-dev
           libboost-program-options-dev libfmt-dev libtomlplusplus-dev nlohmann-json3-dev
           libmuparser-dev libgmsh-dev libhwy-dev libjs-chart.js libmetis-dev libyaml-cpp-dev
           libcgal-dev libvtk9-dev libpugixml-dev libmagic-dev libxxhash-dev"
  [python]="pybind11-dev python3-dev python3-numpy"
  [wheel]="python3-wheel"
  [googletest]="libgtest-dev libgmock-dev"
  [test]="libgtest-dev libgmock-dev chromium gmsh git file dpkg-dev lintian python3-vtk9 strace
          python3-pytest python3-scipy python3-mpi4py python3-venv python3-wheel"
  [lint]="clang-format clang-tidy clang-tools shellcheck flake8 mypy python3-numpy"
  [fuzz]="clang libclang-rt-14-dev"
  [benchmark]="chromium freefem++ git gmsh time python3-numpy python3-scipy python3-matplotlib"
)

if ! command -v dpkg-query >/dev/null; then
  echo "This is not a Debian system, so nothing is installed. $0 lists what is needed." >&2
  exit 0
fi

lists=false
if [[ ${1:-} == --list ]]; then
  lists=true
  shift
fi
missing=()
for group in "$@"; do
  for package in ${groups[$group]}; do
    status=$(dpkg-query --show --showformat='${db:Status-Status}\n' "$package" 2>/dev/null || true)
    grep -qx installed <<<"$status" || missing+=("$package")
  done
done
((${#missing[@]} > 0)) || exit 0
if $lists; then
  echo "${missing[*]}"
  exit 0
fi

as_root=()
if ((EUID != 0)); then
  as_root=(sudo)
  sudo -n true 2>/dev/null || sudo -v -p "Intima needs ${missing[*]}. Password of %u for sudo: "
fi
install_missing() {
  echo "${missing[*]}"
  "${as_root[@]}" apt-get update -qq &&
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
      apt-get install -y -qq --no-install-recommends "${missing[@]}"
}
stage "Installing Debian packages" install_missing
