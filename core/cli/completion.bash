# shellcheck shell=bash
# Bash completion for fishway. Commands, options and stages come from the program itself.

_fishway() {
  local word=${COMP_WORDS[COMP_CWORD]} program=${COMP_WORDS[0]} command=${COMP_WORDS[1]} choices=
  if ((COMP_CWORD == 1)); then
    choices="$("$program" --help | awk '/^  [a-z-]/ { print $1 }') --help"
  elif [[ $word == -* ]]; then
    choices=$("$program" "$command" --help 2>/dev/null | grep -oE '^ +(-., )?--[a-z-]+' | grep -oE -e '--.*')
  elif [[ $command == describe && ( $COMP_CWORD == 2 || ${COMP_WORDS[COMP_CWORD - 1]} == -* ) ]]; then
    choices=$("$program" stages 2>/dev/null | awk '/^  [^ ]/ { print $1 }')
  elif [[ $command == new ]] && ((COMP_CWORD == 2)); then
    choices="pipeline stage plugin"
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _fishway fishway
