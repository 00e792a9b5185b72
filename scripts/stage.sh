# shellcheck shell=bash
# stage TITLE COMMAND...  runs the command with its output in build/setup.log. It shows one line on
# standard error, unless the command ends at once, and the end of its output if it fails.
stage() {
  local title=$1 log=$PWD/build/setup.log start=$SECONDS status=0 first ticker
  shift
  mkdir -p build
  [[ -f $log && $(stat -c %s "$log") -lt 1000000 ]] || : >"$log"
  first=$(($(wc -l <"$log") + 1))
  echo "== $title" >>"$log"
  show_stage "$title" "$log" &
  ticker=$!
  "$@" >>"$log" 2>&1 || status=$?
  kill "$ticker" 2>/dev/null || true
  # The ticker exits with 0 if its line is up.
  if wait "$ticker"; then
    [[ ! -t 2 ]] || printf '\r\e[K%s ...' "$title" >&2
    echo " $((SECONDS - start)) s" >&2
  fi
  if ((status != 0)); then
    tail -n "+$first" "$log" | tail -n 40 | cut -c 1-400 >&2
    echo "$title failed. All of the output is in $log." >&2
  fi
  return "$status"
}

# On a terminal, the line shows the build's count of steps too.
show_stage() {
  local shown=1 count
  trap 'kill $(jobs -p) 2>/dev/null || true; exit $shown' TERM
  sleep 1 &
  wait $!
  shown=0
  printf '%s ...' "$1" >&2
  while kill -0 $$ 2>/dev/null; do
    if [[ -t 2 ]]; then
      count=$(tail -n 1 "$2" | grep -o '^\[[0-9]*/[0-9]*\]' || true)
      printf '\r\e[K%s ... %s' "$1" "$count" >&2
    fi
    sleep 1 &
    wait $!
  done
}
