#!/usr/bin/env bash
# Tests OTLP with OpenTelemetry's SDK for JavaScript, which it installs into the build folder.
#
# Usage: sdk.sh BUILD_FOLDER
set -euo pipefail

VERSION=0.208.0 # it runs on Node 18 and 20
PACKAGES=(
    @opentelemetry/api@1.9.0
    @opentelemetry/resources@2.2.0
    "@opentelemetry/sdk-logs@$VERSION"
    "@opentelemetry/exporter-logs-otlp-http@$VERSION"
    "@opentelemetry/exporter-logs-otlp-proto@$VERSION"
)

build=$(realpath "$1")
sdk=$build/opentelemetry-$VERSION

[[ -d $sdk/node_modules/@opentelemetry/sdk-logs ]] ||
    npm install --prefix "$sdk" --ignore-scripts --no-audit --no-fund --no-package-lock --silent \
        "${PACKAGES[@]}"
ninja -C "$build" --quiet daemon/riffled tests/system/otlp/sdk_test
NODE_PATH=$sdk/node_modules "$build/tests/system/otlp/sdk_test"
