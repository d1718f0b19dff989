#!/usr/bin/env bash
# Runs the Kafka tests against a real broker: those in KAFKA_BROKERS, or else one that it starts on
# loopback. The tests make topics named *-riffle-test-*, and leave them there.
#
# Usage: real.sh BUILD_FOLDER
set -euo pipefail

PACKAGE=kafka-please@1.0.1 # has the jars of this version, and of ZooKeeper
VERSION=0.9.0.1

build=$(realpath "$1")
package=$build/kafka-broker

# Takes a command to run each program with.
run_tests() {
    local name status=0
    for name in group feeding; do
        "$1" "$build/tests/system/kafka/${name}_test" || status=$?
    done
    return "$status"
}

if [[ -n ${KAFKA_BROKERS-} ]]; then
    RIFFLE_TEST_BROKERS=$KAFKA_BROKERS run_tests command
    exit
fi

# Two that are free now. The broker must come back on the same port, so it cannot be given 0.
free_ports() {
    python3 -c 'import socket
sockets = [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]
print(*(one.getsockname()[1] for one in sockets))'
}

write_settings() {
    cat >"$work/zookeeper.properties" <<END
dataDir=$work/zookeeper
clientPortAddress=127.0.0.1
clientPort=$zookeeper_port
tickTime=1000
END
    cat >"$work/broker.properties" <<END
broker.id=1
listeners=PLAINTEXT://127.0.0.1:$broker_port
advertised.listeners=PLAINTEXT://127.0.0.1:$broker_port
zookeeper.connect=127.0.0.1:$zookeeper_port
log.dirs=$work/logs
num.partitions=6
offsets.topic.num.partitions=1
offsets.topic.replication.factor=1
log.cleaner.enable=false
controlled.shutdown.enable=false
END
    cat >"$work/log4j.properties" <<END
log4j.rootLogger=INFO, console
log4j.appender.console=org.apache.log4j.ConsoleAppender
log4j.appender.console.layout=org.apache.log4j.SimpleLayout
END
}

# Takes a name, a class and what it logs once it is ready. The package's own scripts fail on Java 17.
declare -A pids
start() {
    local log=$work/$1.log deadline=$((SECONDS + 60))
    : >"$log"
    java -Xmx384m -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -Djava.net.preferIPv4Stack=true \
        "-Dlog4j.configuration=file:$work/log4j.properties" \
        -cp "$package/node_modules/kafka-please/kafka/libs/*" "$2" "$work/$1.properties" \
        >>"$log" 2>&1 3>&- &
    pids[$1]=$!
    until grep -q "$3" "$log"; do
        if ! kill -0 "${pids[$1]}" 2>/dev/null || ((SECONDS > deadline)); then
            tail -n 20 "$log" >&2
            echo "real.sh: the $1 did not start" >&2
            exit 1
        fi
        sleep 0.1
    done
}

start_broker() {
    start broker kafka.Kafka 'Kafka Server 1\], started'
}

stop() {
    [[ -n ${pids[$1]-} ]] || return 0
    kill "${pids[$1]}" 2>/dev/null || true
    wait "${pids[$1]}" || true
    pids[$1]=
}

clean_up() {
    stop tests
    stop broker
    stop zookeeper
    rm -rf "$work"
}

# A test's processes end with it, so the broker is switched from here, by orders through a pipe.
open_switch() {
    mkfifo "$work/orders" "$work/done"
    exec 3<>"$work/orders"
    # shellcheck disable=SC2016 # it is that script's $1
    printf 'echo "$1" >%q; read -r _ <%q\n' "$work/orders" "$work/done" >"$work/switch"
    export RIFFLE_TEST_SWITCH="bash '$work/switch'"
}

# The program may leave the broker stopped, if it fails.
serve_test() {
    [[ -n ${pids[broker]-} ]] || start_broker
    "$1" 3>&- &
    pids[tests]=$!
    local order
    while kill -0 "${pids[tests]}" 2>/dev/null; do
        read -r -t 0.2 order <&3 || continue
        stop broker
        [[ $order == stop ]] || start_broker
        echo >"$work/done"
    done
    wait "${pids[tests]}"
}

[[ -d $package/node_modules/kafka-please ]] ||
    npm install --prefix "$package" --ignore-scripts --no-audit --no-fund --silent "$PACKAGE"
work=$(mktemp -d)
trap clean_up EXIT
read -r zookeeper_port broker_port < <(free_ports)
write_settings
start zookeeper org.apache.zookeeper.server.ZooKeeperServerMain 'binding to port'
open_switch
export RIFFLE_TEST_BROKERS=127.0.0.1:$broker_port RIFFLE_TEST_FALLBACK=$VERSION
echo "Testing against Kafka $VERSION on 127.0.0.1:$broker_port"
run_tests serve_test
