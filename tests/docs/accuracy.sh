#!/usr/bin/env bash
# Prints the table of docs/accuracy.md: Riffle's answers about two hours of made-up traffic, beside
# the truth. It fails if an answer that claims to be exact is not.
#
# Usage: accuracy.sh BUILD_FOLDER LINES_A_SECOND [SEED]
set -euo pipefail

rate=$2
seed=${3-1}
DAY=2026-03-03

# shellcheck source=tests/docs/sandbox.sh
. "$(dirname "$0")/sandbox.sh"
facts=$root/tests/docs/facts.awk

# The log is never on disk. Whole pushes of a fixed length make the sampler's choices repeat.
feed() {
    local readers=()
    riffle create shop --preset logs --seed "$seed"
    mkfifo for-truth for-raw for-zstd
    awk -f "$facts" <for-truth >truth &
    readers+=($!)
    wc -c <for-raw >raw &
    readers+=($!)
    zstd -3 <for-zstd | wc -c >compressed &
    readers+=($!)
    traffic --end "${DAY}T14:00:00Z" --rate "$rate" --seed "$seed" | tee for-truth for-raw for-zstd |
        split -l 10000 --filter 'riffle push shop --atomic'
    wait "${readers[@]}"
}

# Takes `truth` or `held`, and the name of a fact.
fact() {
    awk -v name="$2" '$1 == name { value = $2 } END { printf "%.15g\n", value }' "$1"
}

# Prints a column of an estimate's first row, and its bounds if it has them.
estimate() {
    riffle estimate shop --output csv "${@:2}" | tr -d '\r' | awk -F, -v name="$1" '
        NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i }
        NR == 2 && (name "_low") in column { bounds = $column[name "_low"] " " $column[name "_high"] }
        NR == 2 { print $column[name], bounds }'
}

# Takes a question, the name of its fact, the unit to count in, and Riffle's "answer [low high]".
row() {
    awk -v question="$1" -v truth="$(fact truth "$2")" -v unit="$3" '
        function show(number,    text) {
            text = sprintf(unit < 1 ? "%.1f" : "%.0f", unit < 1 ? number : number / unit)
            while (match(text, /[0-9][0-9][0-9][0-9](,|\.|$)/))
                text = substr(text, 1, RSTART) "," substr(text, RSTART + 1)
            return text
        }
        {
            is_exact = NF == 3 && $2 == $3
            interval = NF < 3 ? "" : is_exact ? "exact" : show($2) " to " show($3)
            if (NF == 3 && (truth < $2 || truth > $3))
                interval = "**" interval "**"
            print "| " question " | " show(truth) " | " show($1) " | " interval " |"
            exit NF == 0 || (is_exact && $1 != truth)
        }' <<<"$4"
}

# Takes a question, the name of its fact, a filter, and the minutes at which a range starts and ends.
row_of_range() {
    row "$1" "$2" 1 "$(estimate count --where "$3" --since "${DAY}T$4:00Z" --until "${DAY}T$5:00Z")"
}

row_of_held() {
    row "$1" "$2" "${3-1}" "$(fact held "$2")"
}

print_estimates() {
    local search=(--where route=/api/search --field duration_ms)
    local by_user=(--group-by user --field bytes --order sum)
    row 'Errors' errors 1 "$(estimate count --where 'status>=500')"
    row_of_range 'Errors in the minute 13:20' errors_13:20 'status>=500' 13:20 13:21
    row_of_range 'One route in the newest minute' searches_13:59 route=/api/search 13:59 14:00
    row_of_range 'One route in the oldest minute' searches_12:00 route=/api/search 12:00 12:01
    row 'Median of that route, ms' p50 0.1 "$(estimate p50 "${search[@]}")"
    row 'p99 of that route, ms' p99 0.1 "$(estimate p99 "${search[@]}")"
    row 'Slow tail: over 2 s, and no error' slow 1 \
        "$(estimate count --where 'duration_ms>2000 status<500')"
    row 'Bytes sent, MB' bytes 1e6 "$(estimate sum --field bytes)"
    echo "| The user with the most bytes | $(fact truth top_user) | $(estimate user "${by_user[@]}")| |"
    row "That user's bytes, MB" top_bytes 1e6 "$(estimate sum "${by_user[@]}")"
}

print_held() {
    riffle search shop --limit 1e6 --output lines 2>/dev/null | tac | awk -f "$facts" >held
    row_of_held 'Failed orders whose line can be found' failed_orders
    row_of_held 'Ordinary requests whose line can be found' ordinary
    row_of_held "Lines of one user's session" session
    row_of_held 'Distinct users' users
    row_of_held 'Distinct paths' paths
    row_of_held 'The largest response, kB' largest 1e3
    row_of_held 'A join: users who retried a failed order in that minute' retries
}

peak_resident_mb() {
    awk '/^VmHWM/ { print int($2 * 1024 / 1e6) }' "/proc/$riffled_pid/status"
}

feed
resident_fed=$(peak_resident_mb)
echo '| Question | Truth | Riffle | 95% interval |'
echo '|---|--:|--:|---|'
print_estimates
resident_asked=$(peak_resident_mb)
print_held
memory=$(riffle info shop --json | sed 's/.*"memory":\([0-9]*\).*/\1/')
echo
echo "Lines: $(fact truth lines), of which $(fact held lines) are held."
echo "MB: $(($(<raw) / 1000000)) raw, $(($(<compressed) / 1000000)) with zstd -3, $((memory / 1000000)) in Riffle."
echo "Peak resident MB: $resident_fed after the pushes, $resident_asked after the estimates."
