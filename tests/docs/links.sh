#!/usr/bin/env bash
# Checks that each relative link in README.md and docs/ leads to a file, and to a heading in it.
set -euo pipefail
cd "${1-$(dirname "$0")/../..}"
export LC_ALL=C

without_code_blocks() {
    awk '/^```/ { is_code = !is_code; next } !is_code' "$1"
}

links_of() {
    without_code_blocks "$1" | awk '{
        gsub(/`[^`]*`/, "")
        for (; match($0, /\]\([^)]*\)/); $0 = substr($0, RSTART + RLENGTH))
            print substr($0, RSTART + 2, RLENGTH - 3)
    }'
}

# As GitHub makes them from headings.
anchors_of() {
    without_code_blocks "$1" | sed -nE 's/^#+ //p' | tr 'A-Z ' 'a-z-' | tr -cd 'a-z0-9_\n-'
}

# Takes a page, and a link in it.
leads_somewhere() {
    local file=${2%%#*} target=$1
    [[ -z $file ]] || target=$(dirname "$1")/$file
    [[ -e $target ]] && { [[ $2 != *#* ]] || grep -qxF -- "${2#*#}" <<<"$(anchors_of "$target")"; }
}

alive=0
dead=0
for page in README.md docs/*.md; do
    while read -r link; do
        if [[ $link == *://* ]]; then
            continue
        elif leads_somewhere "$page" "$link"; then
            alive=$((alive + 1))
        else
            echo "$page: nothing is at $link"
            dead=$((dead + 1))
        fi
    done < <(links_of "$page")
done
echo "$alive links lead somewhere, and $dead do not"
((alive > 0 && dead == 0))
