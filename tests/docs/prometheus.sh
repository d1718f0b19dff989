#!/usr/bin/env bash
# Has a real Prometheus scrape a daemon as docs/recipes.md says to, until the alert fires.
#
# Usage: prometheus.sh BUILD_FOLDER
set -euo pipefail

# shellcheck source=tests/docs/sandbox.sh
. "$(dirname "$0")/sandbox.sh"

# The outage is from 40 to 35 minutes before the log's end, so this makes it the last five minutes.
push_outage() {
    traffic --end "$(date -u -d '35 minutes' +%FT%TZ)" --minutes 45 --rate 50 |
        awk -F'"' -v now="$(date -u +%FT%T)" '$4 < now' | riffle push shop --preset logs
}

start_prometheus() {
    sed -E "s/targets: .*/targets: ['$RIFFLE_SERVER']/; s/ 15s/ 1s/" \
        "$root/docs/prometheus.yml" >prometheus.yml
    sed -E 's/ (15|30)s/ 1s/' "$root/docs/alerts.yml" >alerts.yml
    prometheus --config.file prometheus.yml --storage.tsdb.path data \
        --web.listen-address 127.0.0.1:0 2>prometheus.log &
}

# Takes Prometheus's address.
is_firing() {
    curl -s --noproxy '*' -o alerts.json "http://$1/api/v1/alerts" && grep -q '"firing"' alerts.json
}

push_outage
start_prometheus
address=$(await address_in prometheus.log)
await is_firing "$address"

summaries=$(grep -o '"summary":"[^"]*"' alerts.json | cut -d'"' -f4)
echo "Firing: $summaries"
[[ $summaries =~ ^shop-5\ failed\ at\ least\ [0-9]+\ requests\ in\ 5\ minutes$ ]]
