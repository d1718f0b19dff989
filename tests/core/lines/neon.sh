#!/bin/sh
# Cross-builds the line scanners for aarch64, and runs their trials under qemu-user.
set -eu
cd "$(dirname "$0")/../../.."

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

aarch64-linux-gnu-gcc -std=c11 -O2 -static -D_GNU_SOURCE -I. \
    -Wall -Wextra -Wpedantic -Wconversion -Werror -o "$folder/run_trials" \
    core/lines/*.c core/random/rng.c tests/core/lines/trials.c tests/core/lines/run_trials.c
qemu-aarch64 "$folder/run_trials" neon
