#!/usr/bin/env bash
# Checks the format and runs the linters. clang-tidy skips a file that it has passed unchanged.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install-dependencies.sh lint
scripts/build.sh
files() { git ls-files --cached --others --exclude-standard "$@"; }

files '*.cpp' '*.h' | xargs clang-format --dry-run --Werror
files '*.sh' '*.bash' .ci/run | xargs shellcheck
files '*.py' | xargs flake8 --max-line-length=100
files '*.py' ':!tests' | xargs mypy --strict --ignore-missing-imports --cache-dir build/mypy

tidy() {
  local stamp=build/tidy/${1//\//-} sum
  # The object file stands for the headers that the source includes.
  sum=$(find build -name "$(basename "$1").o" -exec cat .clang-tidy "$1" {} + | sha256sum)
  [[ -f $stamp && $(<"$stamp") == "$sum" ]] && return
  # Skipping the libraries' templates that the source does not use saves a third of the time.
  clang-tidy -p build --quiet --extra-arg=-w --extra-arg=-Wno-unknown-warning-option \
    --extra-arg=-fdelayed-template-parsing "$1" 2>&1 |
    { grep -v 'warnings\? generated' || true; }
  ((PIPESTATUS[0] == 0)) && echo "$sum" >"$stamp"
}
export -f tidy
mkdir -p build/tidy
# shellcheck disable=SC2016
files '*.cpp' | xargs -P "$(nproc)" -n 1 bash -c 'tidy "$0"'
echo "The format and the linters pass."
