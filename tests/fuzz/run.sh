#!/bin/sh
# Usage: tests/fuzz/run.sh [SECONDS] [TARGET]
# Fuzzes each target, or one, for that long (60 by default) under ASan and UBSan. What it learns
# is kept in build-fuzz/corpus for the next run, and an input that fails in build-fuzz/findings.
set -eu
cd "$(dirname "$0")/../.."

seconds=${1:-60}
all=$(basename -s _target.c tests/fuzz/*_target.c | xargs)
targets=${2:-$all}

case $seconds in
*[!0-9]* | 0*)
    echo "run.sh: SECONDS must be a whole number from 1, not '$seconds'" >&2
    exit 2
    ;;
esac
if [ $# -ge 2 ] && [ ! -f "tests/fuzz/$2_target.c" ]; then
    echo "run.sh: there is no target '$2'; try one of: $all" >&2
    exit 2
fi

if [ ! -f build-fuzz/build.ninja ]; then
    CC=clang meson setup build-fuzz -Db_sanitize=address,undefined -Db_lundef=false \
        -Dc_args='-fsanitize=fuzzer-no-link -fno-sanitize-recover=all'
fi

for target in $targets; do
    fuzzer=tests/fuzz/${target}_fuzzer
    ninja -C build-fuzz "$fuzzer"
    mkdir -p "build-fuzz/corpus/$target" build-fuzz/findings
    FUZZ_SEED_FOLDER=build-fuzz/corpus/$target "build-fuzz/$fuzzer" "build-fuzz/corpus/$target" \
        -max_total_time="$seconds" -max_len=4096 -timeout=20 -print_final_stats=1 \
        -artifact_prefix="build-fuzz/findings/$target-"
done
