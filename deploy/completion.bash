# Bash completion for palemap, palemapd and palemap-campaign. It reads the program's own --help, and
# so knows each subcommand, option and choice of the version that is installed.

_palemap_offer() { mapfile -t COMPREPLY < <(compgen "$@"); }

_palemap() {
  local command=("${1/#\~/$HOME}") word=$2 previous=$3 help value
  [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}
  [[ $word == = ]] && word=
  [[ ${1##*/} == palemap ]] && ((COMP_CWORD > 1)) && command+=("${COMP_WORDS[1]}")
  help=$("${command[@]}" --help 2>/dev/null) || return 0

  # What the help shows after the previous word, if that is an option with a value.
  value=$(awk -v flag="$previous" '/^  -/ && $1 == flag && index($0, flag "  ") == 0 { print $2 }' \
    <<<"$help")
  value=${value%%=*}
  case $value in
    HOST:*) _palemap_offer -W off -- "$word" ;;
    *'{'*'}') value=${value#*\{} && _palemap_offer -W "${value//[,\}]/ }" -- "$word" ;;
    *'|'*) _palemap_offer -W "${value//|/ }" -- "$word" ;;
    DIR) compopt -o dirnames 2>/dev/null ;;
    FILE | LOG) compopt -o default 2>/dev/null ;;
    ?*) ;;
    *)
      if [[ $word == -* ]]; then
        _palemap_offer -W "$(sed -En 's/^  (-., ?)?(--[a-z0-9-]+).*/\2/p' <<<"$help")" -- "$word"
      elif [[ $help == *$'\n'Subcommands:* ]]; then
        _palemap_offer -W "$(awk '/^[^ ]/ { on = /^Subcommands:/ } on && /^  [a-z]/ { print $1 }' \
          <<<"$help")" -- "$word"
      else
        compopt -o default 2>/dev/null
      fi
      ;;
  esac
  return 0
}

complete -F _palemap palemap palemapd palemap-campaign
