#!/usr/bin/env bash
# Checks that each relative link in README.md and docs/ leads to a file, and to a heading in it.
set -euo pipefail
cd "${1-$(dirname "$0")/../..}"

LC_ALL=C awk '
    # As GitHub makes it.
    function anchor_of(heading) {
        sub(/^#+ /, "", heading)
        gsub(/[^A-Za-z0-9_ -]/, "", heading)
        gsub(/ /, "-", heading)
        return tolower(heading)
    }

    function path_of(link, page) {
        if (link ~ /^#/)
            return page link
        sub(/[^\/]*$/, "", page)
        link = page link
        sub(/^docs\/\.\.\//, "", link)
        return link
    }

    function exists(path) {
        return path ~ /#/ ? path in anchors : system("test -e \"" path "\"") == 0
    }

    /^```/ { is_code = !is_code }
    is_code { next }
    /^#+ / { anchors[FILENAME "#" anchor_of($0)] }
    {
        gsub(/`[^`]*`/, "")
        for (rest = $0; match(rest, /\]\([^)]*\)/); rest = substr(rest, RSTART + RLENGTH)) {
            link = substr(rest, RSTART + 2, RLENGTH - 3)
            if (link !~ /:\/\//)
                linked_from[path_of(link, FILENAME)] = FILENAME ":" FNR
        }
    }

    END {
        for (path in linked_from) {
            targets++
            if (!exists(path)) {
                print linked_from[path] ": nothing is at " path
                dead++
            }
        }
        printf "Of %d places that are linked to, %d are missing.\n", targets, dead
        exit targets == 0 || dead > 0
    }' README.md docs/*.md
