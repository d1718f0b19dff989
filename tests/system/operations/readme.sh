#!/usr/bin/env bash
# Runs the README's commands in order, and then the demo, in a copy of the source that has never been
# built. Only the port differs from what a reader types. It leaves out ./dev test, which CI runs next.
set -euo pipefail
cd "$(dirname "$0")/../../.."

folder=$(mktemp -d)
server=
clean_up() {
    [[ -z $server ]] || kill "$server" 2>/dev/null || true
    wait
    rm -rf "$folder"
}
trap clean_up EXIT

fail() {
    echo "readme: $*" >&2
    exit 1
}

# Takes a command. Runs it in the background until it prints its address, and sets that.
start() {
    "$@" >"$folder/log" 2>&1 &
    server=$!
    until address=$(grep -om1 -E '(listening on |http://)127\.0\.0\.1:[1-9][0-9]*' "$folder/log"); do
        kill -0 "$server" 2>/dev/null || fail "$* ended:"$'\n'"$(<"$folder/log")"
        sleep 0.1
    done
    address=127.0.0.1:${address##*:}
}

stop() {
    kill "$server"
    wait "$server" || fail "it did not end cleanly:"$'\n'"$(<"$folder/log")"
    server=
}

expect() {
    grep -q -- "$2" "$1" || fail "there is no $2 in:"$'\n'"$(<"$1")"
}

mkdir "$folder/riffle"
tar -c --exclude='./build*' --exclude='./obj-*' --exclude=.git . | tar -x -C "$folder/riffle"
cd "$folder/riffle"
awk '/^```/ { is_shell = $0 == "```sh"; next } is_shell && !/^\.\/dev test/' README.md >"$folder/commands"
[[ $(head -n 1 "$folder/commands") == './dev run' ]] || fail "the first command is not ./dev run"

start ./dev run --listen 127.0.0.1:0
export RIFFLE_SERVER=$address no_proxy='*'
sed "1d; s/7433/${address##*:}/" "$folder/commands" >"$folder/typed"
bash -euo pipefail "$folder/typed" >"$folder/output" 2>"$folder/errors" </dev/null ||
    fail "a command failed:"$'\n'"$(<"$folder/errors")"
expect "$folder/output" shop-5
expect "$folder/output" PaymentException
[[ $(grep -c '^{"ok":true,.*"positions"' "$folder/output") == 2 ]] || fail "curl or nc got no sample"
stop

start ./dev demo 127.0.0.1:0
ask() {
    curl -fsS "http://$address/$1" >"$folder/output"
}
ask ''
expect "$folder/output" '<title>Riffle'
ask 'v1/samplers/shop/estimate?where=status%3E%3D500&group_by=host'
expect "$folder/output" '"rows":\[{"group":\["shop-5"\]'
seen=$(grep -om1 '"seen":[0-9]*' "$folder/output")
for ((tries = 600; tries > 0; tries--)); do
    ask v1/samplers/shop
    grep -q "$seen," "$folder/output" || break
    sleep 0.1
done
((tries > 0)) || fail "the demo's traffic is not live"
stop
echo "readme: passed"
