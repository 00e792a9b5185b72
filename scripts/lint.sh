#!/usr/bin/env bash
# Checks the format and runs the linters. Clang skips a file that it has passed unchanged on
# this machine, or that is as it was in the last green commit. That is $INTIMA_GREEN, or else where
# this branch left origin/main.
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

stamps=${XDG_CACHE_HOME:-$HOME/.cache}/intima/lint
green=${INTIMA_GREEN:-$(git merge-base HEAD origin/main 2>/dev/null || true)}
# On origin/main itself, nothing tells whether that has passed.
if [[ -z ${INTIMA_GREEN:-} && $green == "$(git rev-parse HEAD)" ]] ||
  ! git diff --quiet "${green:-HEAD}" -- .clang-tidy scripts/lint.sh cmake '*CMakeLists.txt'; then
  green=
fi
export stamps green

# The tool, the build's folder, and a source.
examine() {
  local included stamp parsed=()
  # The source, and the project's files that it includes.
  # shellcheck disable=SC2046
  included=$(g++ -MM -MG -nostdinc -Itests $(printf -- '-I%s ' build/lint/include/*) "$3" 2>/dev/null |
    tr -s ' ' '\n')
  included=$(xargs -d '\n' realpath -qe --relative-base=. <<<"$included" | grep -v '^build/' || true)
  stamp=$stamps/$1-$({ echo "${3#"$PWD"}" && xargs -d '\n' cat .clang-tidy <<<"$included"; } |
    sha256sum | cut -d ' ' -f 1)
  [[ -f $stamp ]] && return
  if [[ -n $green && -n $included ]] && xargs -d '\n' git diff --quiet "$green" -- <<<"$included" &&
    [[ -z $(xargs -d '\n' git ls-files --others -- <<<"$included") ]]; then
    return
  fi
  # Only a source that includes Eigen anyway gets it precompiled, so that hides no missing include.
  if [[ $1 == clang-check && $included == *numerics/algebra.h* ]]; then
    parsed=(-fmath-errno -fno-openmp-simd -fvisibility=default -fno-visibility-inlines-hidden
      -include-pch "$PWD/build/tidy/eigen.pch")
  fi
  # Skipping the libraries' templates that the source does not use saves a third of the time.
  "$1" -p "$2" --extra-arg=-w --extra-arg=-Wno-unknown-warning-option \
    --extra-arg=-fdelayed-template-parsing "${parsed[@]/#/--extra-arg=}" "$3" 2>&1 |
    { grep -Ev 'warnings? generated|^Suppressed|^Use -header-filter' || true; }
  ((PIPESTATUS[0] == 0)) && touch "$stamp"
}
export -f examine
mkdir -p build/tidy "$stamps"
grep '^#include <' core/numerics/algebra.h >build/tidy/eigen.h
"$(dirname "$(realpath "$(command -v clang-check)")")/clang++" -x c++-header -std=c++20 -O2 -DNDEBUG \
  -fPIC -fdelayed-template-parsing -fpch-instantiate-templates -isystem /usr/include/eigen3 \
  build/tidy/eigen.h -o build/tidy/eigen.pch
# shellcheck disable=SC2016
examine_all() { xargs -d '\n' -P "$(nproc)" -n 1 bash -c 'examine "$@"' - "$@"; }
sources() { sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' "$1/compile_commands.json" | sort -u; }

# Most of clang-tidy's time goes to Eigen, so it takes the build's units. Those hide a missing
# include, so the product's sources are also parsed alone.
sources build/lint-units | grep -Ev '/(embedded|empty).cpp$' | examine_all clang-tidy build/lint-units
comm -23 <(sources build/lint) <(sources build/lint-units) | grep -Ev "^$PWD/(build|tests)/" |
  examine_all clang-check build/lint
echo "The format and the linters pass."
