#!/usr/bin/env bash
# Installs what is missing, builds, and runs intima: on the pressure pulse if given no arguments.
set -euo pipefail
root=$(dirname "$0")

"$root/scripts/build.sh" intima
(($# > 0)) || set -- run "$root/cases/pulse-channel.toml"
exec "$root/build/intima" "$@"
