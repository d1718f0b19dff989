#!/usr/bin/env bash
# For scripts to source, with the build folder as their first argument. It moves to a temporary
# folder, starts a daemon there, and points the client at it. The script's jobs end with it.

build=$(realpath "$1")
root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
folder=$(mktemp -d)
export root LC_ALL=C PATH=$build/daemon:$build/cli:$build/demo:$PATH

clean_up() {
    local job
    for job in $(jobs -pr); do
        kill "$job"
    done
    wait
    rm -r "$folder"
}

# Runs a command until it succeeds, for up to two minutes.
await() {
    local deadline=$((SECONDS + 120))
    until "$@"; do
        ((SECONDS < deadline)) || { echo "gave up waiting for: $*" >&2 && return 1; }
        sleep 0.1
    done
}

# Prints the first address on loopback, with a real port, in a log.
address_in() {
    grep -som1 '127\.0\.0\.1:[1-9][0-9]*' "$1"
}

trap clean_up EXIT
cd "$folder" || exit
riffled --listen 127.0.0.1:0 2>riffled.log &
riffled_pid=$!
RIFFLE_SERVER=$(await address_in riffled.log)
export riffled_pid RIFFLE_SERVER
