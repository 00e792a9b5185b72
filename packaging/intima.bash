# Bash completion for intima. The options, examples and keys come from the program itself.
_intima() {
  local program=$1 word=$2 before=$3 command=${COMP_WORDS[1]} choices
  COMPREPLY=()
  if ((COMP_CWORD == 1)); then
    choices="--help $("$program" --help | sed -n 's/^intima \([a-z-]*\).*/\1/p')"
  elif [[ $before == --set || $before == --vary ]]; then
    choices=$("$program" keys | sed -n 's/^[a-z][a-z_.]*$/&=/p' | sort -u)
    compopt -o nospace 2>/dev/null
  elif [[ $before == -o || $before == --output || $before == --config ]]; then
    return
  elif [[ $word != -* && ($command == mesh || $command == import) ]]; then
    return
  elif [[ $word == -* ]]; then
    choices=$("$program" "$command" --help 2>/dev/null | grep '^  -' | grep -oE -- '--[a-z]+')
  elif [[ $command == init ]]; then
    choices=$("$program" init)
  elif [[ $command == keys ]]; then
    choices=$("$program" keys | sed -n 's/^\([a-z]*\)\..*/\1/p' | sort -u)
  else
    mapfile -t COMPREPLY < <(compgen -d -- "$word"; compgen -f -X '!*.toml' -- "$word")
    compopt -o filenames 2>/dev/null
    return
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _intima intima
