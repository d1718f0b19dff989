#!/bin/sh
# From a fresh clone, builds the packages and runs `meson install`. Each result must do the main job
# outside the checkout. It takes minutes, so only `./dev test package` runs it.
set -eu

checkout=$(cd "$(dirname "$0")/../../.." && pwd)
work=$(mktemp -d)
daemon=
trap '[ -z "$daemon" ] || kill "$daemon"; rm -rf "$work"' EXIT
trap 'exit 1' HUP INT TERM
cd "$work"

fail() {
    echo "package.sh: $*" >&2
    exit 1
}

# Takes the folder that holds bin/, and the config.
start_daemon() {
    : >log
    "$1/bin/riffled" --config "$2" --listen unix:riffle.sock --state-dir state 2>log &
    daemon=$!
    until grep -q ' is ready' log; do
        kill -0 "$daemon" || fail "$1/bin/riffled did not start: $(cat log)"
        sleep 0.05
    done
}

stop_daemon() {
    kill "$daemon"
    wait "$daemon"
    daemon=
}

ask() {
    route=$1
    shift
    curl -fsS --unix-socket riffle.sock "$@" "http://localhost/v1/samplers/numbers/$route"
}

# Pushes, restarts, and expects 100 distinct items of the newest 1000.
do_main_job() {
    rm -rf state
    start_daemon "$@"
    seq 100000 | ask push --data-binary @- >/dev/null
    stop_daemon
    start_daemon "$@"
    count=$(ask 'sample?q=100&w=1000&output=lines' | awk '$1 > 99000' | sort -u | wc -l)
    [ "$count" -eq 100 ] || fail "$1/bin/riffled gave $count good items of 100"
    stop_daemon
}

# Takes a folder, and patterns that must each match a file in it that is not empty.
expect_files() {
    folder=$1
    shift
    for pattern; do
        [ -n "$(find "$folder" -path "*/$pattern" -size +0)" ] || fail "$folder lacks $pattern"
    done
}

expect_whole_install() {
    expect_files "$1" 'man8/riffled.8*' 'man5/riffled.conf.5*' bash-completion/completions/riffled \
        systemd/system/riffled.service systemd/system/riffled.socket sysusers.d/riffle.conf \
        include/riffle.h libriffle.so.0
}

git clone --quiet "$checkout" clone

clone/debian/build-packages packages >/dev/null
[ -z "$(git -C clone status --porcelain --ignored)" ] || fail "building changed the checkout"
for package in packages/*.deb; do
    dpkg-deb --extract "$package" unpacked
done
dpkg-deb --control packages/riffle_*.deb control
grep -qx /etc/riffle/riffled.conf control/conffiles || fail "an upgrade would replace the config"
grep -q 'systemd-sysusers' control/postinst || fail "the package does not make its user"
version=$(dpkg-deb --field packages/riffle_*.deb Version)
[ "$(unpacked/usr/bin/riffled --version)" = "riffled $version" ] ||
    fail "debian/changelog and meson.build disagree on the version"

meson setup clone/build clone --prefix "$work/prefix" -Dtests=disabled >&2
meson install -C clone/build --quiet
echo '# edited' >>prefix/etc/riffle/riffled.conf
meson install -C clone/build --quiet
grep -qx '# edited' prefix/etc/riffle/riffled.conf || fail "installing again replaced the config"
systemd-analyze verify --recursive-errors=no --man=no prefix/lib/systemd/system/riffled.*
rm -rf clone

expect_whole_install unpacked
do_main_job unpacked/usr unpacked/etc/riffle/riffled.conf
expect_whole_install prefix
do_main_job prefix prefix/etc/riffle/riffled.conf
echo "The packages and the install from source both work."
