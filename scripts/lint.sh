#!/usr/bin/env bash
# Checks the format and runs the linters. clang-tidy skips a file that it has passed unchanged.
set -euo pipefail
cd "$(dirname "$0")/.."

source scripts/stage.sh
scripts/install-dependencies.sh build googletest lint
# clang-tidy takes each source alone, so it also finds an include that the build's larger units hide.
stage "Configuring the linter" cmake --preset release -B build/lint -DINTIMA_UNITY_BUILD=OFF \
  -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON
files() { git ls-files --cached --others --exclude-standard "$@"; }

files '*.cpp' '*.h' | xargs clang-format --dry-run --Werror
files '*.sh' '*.bash' .ci/run | xargs shellcheck
files '*.py' | xargs flake8 --max-line-length=100
files '*.py' ':!tests' | xargs mypy --strict --ignore-missing-imports --cache-dir build/mypy

tidy() {
  local stamp=build/tidy/${1//\//-} sum
  # The source, and the project's headers that it includes.
  # shellcheck disable=SC2046
  sum=$(g++ -MM -MG -nostdinc -Itests $(printf -- '-I%s ' build/lint/include/*) "$1" 2>/dev/null |
    tr -s ' ' '\n' | { xargs -d '\n' cat .clang-tidy 2>/dev/null || true; } | sha256sum)
  [[ -f $stamp && $(<"$stamp") == "$sum" ]] && return
  # Skipping the libraries' templates that the source does not use saves a third of the time.
  clang-tidy -p build/lint --quiet --extra-arg=-w --extra-arg=-Wno-unknown-warning-option \
    --extra-arg=-fdelayed-template-parsing "$1" 2>&1 |
    { grep -v 'warnings\? generated' || true; }
  ((PIPESTATUS[0] == 0)) && echo "$sum" >"$stamp"
}
export -f tidy
mkdir -p build/tidy
# shellcheck disable=SC2016
files '*.cpp' | xargs -P "$(nproc)" -n 1 bash -c 'tidy "$0"'
echo "The format and the linters pass."
