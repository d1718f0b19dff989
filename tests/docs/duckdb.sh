#!/usr/bin/env bash
# Runs the SQL of docs/recipes.md in DuckDB, which it installs into the build folder, and checks
# that the page has the result.
#
# Usage: duckdb.sh BUILD_FOLDER
set -euo pipefail

VERSION=1.5.6-r.1
duckdb=$(realpath "$1")/duckdb-$VERSION

[[ -d $duckdb/node_modules/@duckdb/node-api ]] ||
    npm install --prefix "$duckdb" --ignore-scripts --no-audit --no-fund --no-package-lock --silent \
        "@duckdb/node-api@$VERSION"

# shellcheck source=tests/docs/sandbox.sh
. "$(dirname "$0")/sandbox.sh"
page=$root/docs/recipes.md

# The page's own commands make the log, push it and export it.
sed -n 's/^\$ //p' "$page" | grep -E '>(shop\.log|held\.csv)$|^riffle (create|push) shop ' |
    grep -v -- --server | bash -e
awk '/^```/ { is_sql = /sql$/; next } is_sql' "$page" >query.sql

NODE_PATH=$duckdb/node_modules node >rows <<'JS'
(async () => {
    const instance = await require('@duckdb/node-api').DuckDBInstance.create();
    const connection = await instance.connect();
    const result = await connection.runAndReadAll(require('fs').readFileSync('query.sql', 'utf8'));
    for (const row of [result.columnNames(), ...result.getRows()])
        console.log(`| ${row.join(' | ')} |`);
})();
JS
cat rows
if grep -vxFf "$page" rows >/dev/null; then
    echo "docs/recipes.md has another result" >&2
    exit 1
fi
