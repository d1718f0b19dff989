#!/usr/bin/env bash
# Usage: run.sh BUILD_FOLDER [HOST:PORT]
# Runs the daemon, and feeds it the log of a made-up shop: two hours of history, and then live.
set -euo pipefail

build=$1
folder=$(mktemp -d)
# Feeding goes by a socket of its own, so that it cannot reach another daemon on the same port.
export RIFFLE_SERVER=unix:$folder/riffle.sock
unset RIFFLE_TOKEN RIFFLE_TLS_CA RIFFLE_TLS_CERT RIFFLE_TLS_KEY

clean_up() {
    local job
    for job in $(jobs -p); do
        kill "$job" 2>/dev/null || true
    done
    wait
    rm -rf "$folder"
}
trap clean_up EXIT
trap 'exit 0' INT TERM

"$build/daemon/riffled" --listen "$RIFFLE_SERVER" --listen "${2-127.0.0.1:7433}" 2>"$folder/log" &
daemon=$!
until "$build/cli/riffle" list >/dev/null 2>&1; do
    if ! kill -0 "$daemon" 2>/dev/null; then
        cat "$folder/log" >&2
        echo "demo: for another address, give it, as in ./dev demo 127.0.0.1:7434" >&2
        exit 1
    fi
    sleep 0.1
done
address=$(sed -n '/unix:/d; s/.*listening on \([^ ]*\).*/\1/p' "$folder/log")

now=$(date +%s)
"$build/demo/traffic" --end "$now" | "$build/cli/riffle" push shop --preset logs
"$build/demo/traffic" --end "$now" --minutes 0 --live | "$build/cli/riffle" push shop 2>/dev/null &

cat <<EOT

The sampler "shop" has two hours of made-up traffic, and more is coming in.
Something went wrong at $(date -d "@$((now - 40 * 60))" +%H:%M). To find out what, open

    http://$address/

or ask in another terminal:

    $build/cli/riffle estimate shop --where 'status>=500' --every 5m --server $address

Ctrl-C ends the demo.
EOT
wait "$daemon"
