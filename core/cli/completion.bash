# shellcheck shell=bash
# Bash completion for fishway. Commands, options, stages and bundled pipelines come from the program itself.

_fishway() {
  local word=${COMP_WORDS[COMP_CWORD]} program=${COMP_WORDS[0]} command=${COMP_WORDS[1]} choices=
  local takes_pipeline=
  [[ $COMP_CWORD != 2 || ! $command =~ ^(run|check|show|graph)$ ]] || takes_pipeline=yes
  if ((COMP_CWORD == 1)); then
    choices="$("$program" --help | awk '/^  [a-z-]/ { print $1 }') --help"
  elif [[ $word == -* ]]; then
    choices=$("$program" "$command" --help 2>/dev/null | grep -oE '^ +(-., )?--[a-z-]+' | grep -oE -e '--.*')
  elif [[ $command == describe && ( $COMP_CWORD == 2 || ${COMP_WORDS[COMP_CWORD - 1]} == -* ) ]]; then
    choices=$("$program" stages 2>/dev/null | awk '/^  [^ ]/ { print $1 }')
  elif [[ $command == new ]] && ((COMP_CWORD == 2)); then
    choices="pipeline stage plugin"
  elif [[ $takes_pipeline || ${COMP_WORDS[COMP_CWORD - 1]} == --from && ${COMP_WORDS[2]} != stage ]]; then
    choices=$("$program" --help | awk '/^    [a-z]/ { print $1 }')
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
  # Bash offers files by itself only when nothing else fits.
  if [[ $takes_pipeline && $word != -* ]] && ((${#COMPREPLY[@]} > 0)); then
    compopt -o filenames 2>/dev/null || true
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$word")
  fi
}

complete -o default -F _fishway fishway
