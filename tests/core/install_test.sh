#!/usr/bin/env bash
# Installs libriffle into a temporary folder, and uses it as docs/library.md says to.
# Arguments: meson, the source folder, the build folder, and the command that compiles and links.
set -euo pipefail

meson=$1 source=$2 build=$3
compile=("${@:4}" -std=c11 -Wall -Wextra -Wpedantic -Werror)
root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
cd "$root"

fail() {
    echo "$*" >&2
    exit 1
}

# Takes nm's arguments.
expect_only_the_headers_names() {
    nm --defined-only --extern-only "$@" | awk 'NF == 3 { print $3 }' | sort >exported
    diff declared exported || fail "${*: -1} does not export exactly what riffle.h declares"
}

expect_five_of_the_newest() {
    local count
    count=$("$@" | sort -u | awk '$1 > 1950000 && $1 <= 2000000' | wc -l)
    ((count == 5)) || fail "$* printed $count distinct numbers of its window, not 5"
}

"$meson" install -C "$build" --no-rebuild --quiet --tags library,devel --destdir "$root"
pc_file=$(find "$root" -name riffle.pc)
export PKG_CONFIG_LIBDIR=${pc_file%/*} PKG_CONFIG_PATH='' PKG_CONFIG_SYSROOT_DIR=$root
libdir=${pc_file%/pkgconfig/*}

sed -n 's/^RIFFLE_API .*[ *]\(riffle_[a-z_]*\)(.*/\1/p' "$(find "$root" -name riffle.h)" |
    sort >declared
expect_only_the_headers_names --dynamic "$libdir/libriffle.so"
expect_only_the_headers_names "$libdir/libriffle.a"

awk '/^```/ { inside = /c$/; next } inside' "$source/docs/library.md" >example.c

read -ra flags < <(pkg-config --cflags --libs riffle)
"${compile[@]}" example.c "${flags[@]}" -o shared
[[ $(readelf --dynamic shared) == *'[libriffle.so.0]'* ]] || fail "the soname is not libriffle.so.0"
expect_five_of_the_newest env LD_LIBRARY_PATH="$libdir" ./shared

rm "$libdir"/libriffle.so*
read -ra flags < <(pkg-config --static --cflags --libs riffle)
"${compile[@]}" example.c "${flags[@]}" -o static
[[ $(readelf --dynamic static) != *libriffle* ]] || fail "the static example needs a shared libriffle"
expect_five_of_the_newest ./static
