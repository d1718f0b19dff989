/* What a fleet query costs as daemons are added: its time, and the bytes between the daemons. */
#include "tests/bench/harness/process.h"
#include "tests/bench/harness/text.h"
#include "tests/bench/load/input.h"
#include "tests/bench/load/riffled.h"
#include "tests/bench/rows/rows.h"

#include <stdlib.h>
#include <unistd.h>

enum {
    MAX_PEERS = 15,
    SMALL_Q = 10,
    ROUNDS = 2,
    COUNTED_QUERIES = 20,
};

struct peer {
    struct riffled daemon;
    char direct[32]; /* its address over TCP */
    char tapped[32]; /* one where the benchmark listens, and counts what it passes on */
    int tap;
};

struct asker {
    struct riffled daemon;
    size_t peer_count;
    bool estimates;
};

/* Each daemon has the whole input as its shard. */
static struct riffled start_shard(const struct peer *peers, size_t count, bool tapped) {
    const char *arguments[8 + 2 * MAX_PEERS] = {settings.riffled, "--config", "/dev/null",
                                                "--listen", "127.0.0.1:0"};
    const char **next = arguments + 5;
    for (size_t i = 0; i < count; i++) {
        *next++ = "--peer";
        *next++ = tapped ? peers[i].tapped : peers[i].direct;
    }
    *next++ = settings.workers ? "--workers" : NULL;
    *next = settings.workers;
    char *port = NULL;
    struct riffled daemon = {
        .pid = process_start_server(arguments, "listening on 127.0.0.1:", "ready", &port)};
    daemon.tcp = address_loopback((uint16_t)strtoul(port, NULL, 10));
    free(port);
    daemon.control = wire_connect(&daemon.tcp);
    riffled_create(&daemon, "logs", USUAL_SIZE, USUAL_WINDOW);
    struct wire stream = stream_begin(&daemon.tcp, "logs");
    wire_send(&stream, input.text);
    stream_finish(&stream, input.text.length);
    return daemon;
}

static void start_peer(struct peer *peer, size_t number) {
    peer->daemon = start_shard(NULL, 0, false);
    text_format(peer->direct, sizeof peer->direct, "127.0.0.1:%u",
                ntohs(peer->daemon.tcp.tcp.sin_port));
    text_format(peer->tapped, sizeof peer->tapped, "unix:tap-%zu.sock", number);
    struct address address = address_unix(peer->tapped + strlen("unix:"));
    peer->tap = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (bind(peer->tap, &address.any, address.length) != 0 || listen(peer->tap, 1) != 0)
        fail_errno("make a tap");
}

static void send_query(struct asker *asker) {
    wire_send_format(&asker->daemon.control, "{\"name\":\"logs\",\"scope\":\"fleet\",%s}\n",
                     asker->estimates ? "\"op\":\"estimate\",\"match\":\"error\""
                                      : "\"op\":\"sample\"");
}

static void check_answer(const struct asker *asker, struct span reply) {
    uint64_t population = (asker->peer_count + 1) * input.line_count;
    expect_count("the population", reply_number(reply, "population"), population);
    if (asker->estimates) {
        expect_count("examined", reply_number(reply, "examined"), min_u64(USUAL_SIZE, population));
        return;
    }
    cJSON *object = reply_parse(reply);
    int count = cJSON_GetArraySize(cJSON_GetObjectItemCaseSensitive(object, "items"));
    expect_count("the number of items", (uint64_t)count, min_u64(SMALL_Q, population));
    cJSON_Delete(object);
}

static double time_query(void *context) {
    struct asker *asker = context;
    double start = clock_seconds();
    send_query(asker);
    struct span reply = reply_read(&asker->daemon.control);
    double seconds = clock_seconds() - start;
    check_answer(asker, reply);
    return seconds;
}

static size_t pass_line(struct wire *from, struct wire *to) {
    struct span line = wire_read_line(from);
    wire_send(to, line);
    return line.length;
}

/* Adds to each round's bytes, which are those of both directions. */
static void count_query(struct asker *asker, struct peer *peers, size_t bytes[ROUNDS]) {
    struct wire callers[MAX_PEERS];
    send_query(asker);
    for (size_t i = 0; i < asker->peer_count; i++)
        callers[i] = (struct wire){.socket = accept4(peers[i].tap, NULL, NULL, SOCK_CLOEXEC),
                                   .buffer = resize_array(NULL, BUFSIZ, 1),
                                   .capacity = BUFSIZ};
    for (size_t round = 0; round < ROUNDS; round++) {
        for (size_t i = 0; i < asker->peer_count; i++) {
            bytes[round] += pass_line(&callers[i], &peers[i].daemon.control);
            bytes[round] += pass_line(&peers[i].daemon.control, &callers[i]);
        }
    }
    check_answer(asker, reply_read(&asker->daemon.control));
    for (size_t i = 0; i < asker->peer_count; i++)
        wire_close(&callers[i]);
}

static void count_bytes(struct peer *peers, size_t count, bool estimates, size_t means[ROUNDS]) {
    struct asker asker = {start_shard(peers, count, true), count, estimates};
    size_t bytes[ROUNDS] = {0};
    for (size_t i = 0; i < COUNTED_QUERIES; i++)
        count_query(&asker, peers, bytes);
    for (size_t round = 0; round < ROUNDS; round++)
        means[round] = bytes[round] / COUNTED_QUERIES;
    riffled_stop(&asker.daemon);
}

static void note_bytes(struct comparison *result, struct peer *peers, size_t count,
                       bool estimates) {
    size_t all[ROUNDS];
    size_t pair[ROUNDS];
    count_bytes(peers, count, estimates, all);
    count_bytes(peers, 1, estimates, pair);
    comparison_note(result,
                    "daemons exchange %zu bytes for offers and %zu for items; two, %zu and %zu",
                    all[0], all[1], pair[0], pair[1]);
}

static struct comparison compare_with_pair(size_t peer_count, bool estimates) {
    struct peer peers[MAX_PEERS];
    if (peer_count < 1 || peer_count > MAX_PEERS)
        fail("a fleet here has 1 to %d peers", MAX_PEERS);
    for (size_t i = 0; i < peer_count; i++)
        start_peer(&peers[i], i);
    struct asker all = {start_shard(peers, peer_count, false), peer_count, estimates};
    struct asker pair = {start_shard(peers, 1, false), 1, estimates};
    struct comparison result = compare((struct side){mean_turn, &(struct side){time_query, &all}},
                                       (struct side){mean_turn, &(struct side){time_query, &pair}});
    result.theory = (double)peer_count;
    note_bytes(&result, peers, peer_count, estimates);
    riffled_stop(&all.daemon);
    riffled_stop(&pair.daemon);
    for (size_t i = 0; i < peer_count; i++) {
        close(peers[i].tap);
        riffled_stop(&peers[i].daemon);
    }
    return result;
}

struct comparison row_fleet_sample(uint64_t daemons) {
    return compare_with_pair(daemons - 1, false);
}

struct comparison row_fleet_estimate(uint64_t daemons) {
    return compare_with_pair(daemons - 1, true);
}
