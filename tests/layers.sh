#!/usr/bin/env bash
# Checks the shape of the source: includes point only downwards, and no two types share a tag.
set -euo pipefail
cd "${1-$(dirname "$0")/..}"

# From the top down. A folder may include itself and those on later lines, but not its own line's.
LAYERS=(
    'daemon/app cli demo'
    'daemon/net'
    'daemon/ops'
    'daemon/fleet daemon/kafka'
    'daemon/query daemon/snapshot'
    'daemon/sampler'
    'daemon/io'
    'daemon/config'
    'daemon/base daemon/web'
    'proto'
    'core'
)

check_includes() {
    awk -v layers="$(IFS=';' && echo "${LAYERS[*]}")" '
        function folder_of(path,    parts) {
            split(path, parts, "/")
            return parts[1] == "daemon" ? parts[1] "/" parts[2] : parts[1]
        }
        function complain(problem) { print FILENAME ":" FNR ": " problem; failed = 1 }
        BEGIN {
            for (row = split(layers, rows, ";"); row > 0; row--)
                for (i = split(rows[row], folders, " "); i > 0; i--)
                    depth[folders[i]] = row
        }
        FNR == 1 && !((own = folder_of(FILENAME)) in depth) { complain(own " is in no layer") }
        /^#include "/ {
            split($0, quoted, "\"")
            other = folder_of(quoted[2])
            below = other in depth && depth[other] > depth[own] && !(own !~ /^daemon/ && other ~ /^daemon/)
            if (other != own && !below)
                complain(own " may not include " quoted[2])
        }
        END { exit failed }' "$@"
}

check_tags() {
    awk 'match($0, /(struct|union|enum) [a-z_0-9]+ \{/) {
            split(substr($0, RSTART, RLENGTH), words, " ")
            if (words[2] in home) {
                print FILENAME ":" FNR ": " home[words[2]] " has the tag " words[2] " too"
                failed = 1
            }
            home[words[2]] = FILENAME
        }
        END { exit failed }' "$@"
}

mapfile -t sources < <(find cli core daemon demo proto -name '*.[ch]' | sort)
status=0
check_includes "${sources[@]}" || status=1
check_tags "${sources[@]}" || status=1
exit "$status"
