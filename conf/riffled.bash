# shellcheck shell=bash
# Completion for riffled. The flags come from its --help, so they are never out of date.

_riffled() {
    local current=${COMP_WORDS[COMP_CWORD]} flag=${COMP_WORDS[COMP_CWORD - 1]} usage source
    # Bash splits --flag=value into three words.
    [[ $current != = ]] || current=
    [[ $flag != = ]] || flag=${COMP_WORDS[COMP_CWORD - 2]}
    usage=$("$1" --help 2>/dev/null | sed -n 's/^  \(--.*\)/\1/p')

    case $(awk -v flag="$flag" '$1 == flag { print $2 }' <<<"$usage") in
    FILE) source=(-f) ;;
    DIR) source=(-d) ;;
    GROUP) source=(-g) ;;
    LEVEL) source=(-W 'error warning info debug') ;;
    '') source=(-W "$(grep -o '^--[a-z-]*' <<<"$usage")") ;;
    *) source=(-W '') ;;
    esac
    mapfile -t COMPREPLY < <(compgen "${source[@]}" -- "$current")
}

complete -o filenames -F _riffled riffled
