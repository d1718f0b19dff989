# shellcheck shell=bash
# Completion for riffle. Commands and options come from its --help, and names from the daemon.

# Prints what follows an option in $usage, such as FILE, if it takes an argument.
_riffle_argument() {
    awk -v option="$1" '
        $1 ~ /^-/ { for (i = 1; $i ~ /^-/; i++) found += $i == option || $i == option "," }
        found { if ($i ~ /^[A-Z]+$/) print $i; exit }' <<<"$usage"
}

_riffle() {
    local current=${COMP_WORDS[COMP_CWORD]} usage word option source words operands=() reach=()
    # Bash's own words are also split at = and :, which addresses and names have in them.
    read -ra words <<<"${COMP_LINE:0:COMP_POINT}."
    local whole=${words[-1]%.}
    usage=$("$1" --help 2>/dev/null)
    for word in "${words[@]:1:${#words[@]}-2}"; do
        if [[ $option ]]; then
            [[ $option != @(-s|--server|--token-file|--tls-*) ]] || reach+=("$option" "$word")
            option=
        elif [[ $word == --@(server|token-file|tls-*)=* ]]; then
            reach+=("$word")
        elif [[ $word == -?* ]]; then
            [[ -z $(_riffle_argument "$word") ]] || option=$word
        else
            operands+=("$word")
            ((${#operands[@]} > 1)) || usage=$("$1" "$word" --help 2>/dev/null)
        fi
    done
    if [[ $whole == --*=* ]]; then
        option=${whole%%=*} whole=${whole#*=}
        [[ $current != = ]] || current=
    fi

    case ${option:+$(_riffle_argument "$option")},$whole,${#operands[@]},${operands[0]-} in
    FILE,*) source=(-f) ;;
    KIND,*) source=(-W 'sliding fixed infinite replacement weighted') ;;
    FORMAT,*) source=(-W 'lines jsonl json csv tsv container syslog records') ;;
    ORDER,*) source=(-W 'count sum') ;;
    OUTPUT,*) source=(-W 'csv json jsonl lines prometheus') ;;
    PRESET,*) source=(-W 'logs none') ;;
    ,-*) source=(-W "$(sed -n 's/^  \(-., \|    \)\+\(--[a-z-]*\).*/\2/p' <<<"$usage")") ;;
    ,*,0,) source=(-W "$(sed -n 's/^  \([a-z]\+\)  .*/\1/p' <<<"$usage")") ;;
    ,*,1,list | ,*,1,create) source=(-W '') ;;
    ,*,1,*)
        # compgen expands its words, so only what can be a name gets there.
        source=(-W "$("$1" list --timeout 1s "${reach[@]}" 2>/dev/null |
            sed -n '2,$s/^\([A-Za-z0-9_.:-]*\) .*/\1/p')")
        ;;
    ,*,push) source=(-f) ;;
    *) source=(-W '') ;;
    esac
    [[ ${source[0]} != -f ]] || compopt -o filenames 2>/dev/null
    mapfile -t COMPREPLY < <(compgen "${source[@]}" -- "$whole")
    [[ $current != : ]] || current=
    COMPREPLY=("${COMPREPLY[@]#"${whole%"$current"}"}")
}

complete -F _riffle riffle
