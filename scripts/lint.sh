#!/usr/bin/env bash
# Checks the format and runs the linters. Clang skips a file that it has passed unchanged.
set -euo pipefail
cd "$(dirname "$0")/.."

source scripts/stage.sh
scripts/install-dependencies.sh build python googletest lint
stage "Configuring the linter" cmake --preset release -B build/lint -DINTIMA_UNITY_BUILD=OFF \
  -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON
stage "Configuring its units" cmake --preset release -B build/lint-units \
  -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON
files() { git ls-files --cached --others --exclude-standard "$@"; }

files '*.cpp' '*.h' | xargs clang-format --dry-run --Werror
files '*.sh' '*.bash' .ci/run | xargs shellcheck
files '*.py' | xargs flake8 --max-line-length=100
files '*.py' '*.pyi' ':!tests' | xargs mypy --strict --ignore-missing-imports --cache-dir build/mypy

# The tool, the build's folder, and a source.
examine() {
  local stamp=build/tidy/$1${3//\//-} included sum parsed=()
  # The source, and the project's files that it includes.
  # shellcheck disable=SC2046
  included=$(g++ -MM -MG -nostdinc -Itests $(printf -- '-I%s ' build/lint/include/*) "$3" 2>/dev/null |
    tr -s ' ' '\n')
  sum=$({ xargs -d '\n' cat .clang-tidy <<<"$included" 2>/dev/null || true; } | sha256sum)
  [[ -f $stamp && $(<"$stamp") == "$sum" ]] && return
  # Only a source that includes Eigen anyway gets it precompiled, so that hides no missing include.
  if [[ $1 == clang-check && $included == *numerics/algebra.h* ]]; then
    parsed=(-fmath-errno -fno-openmp-simd -fvisibility=default -fno-visibility-inlines-hidden
      -include-pch "$PWD/build/tidy/eigen.pch")
  fi
  # Skipping the libraries' templates that the source does not use saves a third of the time.
  "$1" -p "$2" --extra-arg=-w --extra-arg=-Wno-unknown-warning-option \
    --extra-arg=-fdelayed-template-parsing "${parsed[@]/#/--extra-arg=}" "$3" 2>&1 |
    { grep -Ev 'warnings? generated|^Suppressed|^Use -header-filter' || true; }
  ((PIPESTATUS[0] == 0)) && echo "$sum" >"$stamp"
}
export -f examine
mkdir -p build/tidy
grep '^#include <' core/numerics/algebra.h >build/tidy/eigen.h
"$(dirname "$(realpath "$(command -v clang-check)")")/clang++" -x c++-header -std=c++20 -O2 -DNDEBUG \
  -fPIC -fdelayed-template-parsing -fpch-instantiate-templates -isystem /usr/include/eigen3 \
  build/tidy/eigen.h -o build/tidy/eigen.pch
# shellcheck disable=SC2016
examine_all() { xargs -d '\n' -P "$(nproc)" -n 1 bash -c 'examine "$@"' - "$@"; }
sources() { sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' "$1/compile_commands.json" | sort -u; }

# Most of clang-tidy's time goes to Eigen, so it takes the build's units. Those hide a missing
# include, so the product's sources are also parsed alone.
sources build/lint-units | grep -v '/embedded.cpp$' | examine_all clang-tidy build/lint-units
comm -23 <(sources build/lint) <(sources build/lint-units) | grep -Ev "^$PWD/(build|tests)/" |
  examine_all clang-check build/lint
echo "The format and the linters pass."
