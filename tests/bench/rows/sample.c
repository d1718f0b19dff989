/* Round trips of `sample`, one at a time. */
#include "tests/bench/baselines/redis.h"
#include "tests/bench/harness/process.h"
#include "tests/bench/harness/text.h"
#include "tests/bench/load/feed.h"
#include "tests/bench/load/input.h"
#include "tests/bench/load/riffled.h"
#include "tests/bench/rows/rows.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

/* Without a pause, a stall would delay one query in thousands, and hide from the percentile. */
#define PROBE_PAUSE_SECONDS 100e-6

enum {
    FED_LINES = 10000000,
    SET_LINES = 10000,  /* about what a sampler of the usual size retains of FED_LINES */
    CHECK_EVERY = 1024, /* parsing every reply would cost the client more than the daemon spends */
    LARGE_Q = 100,
    PEAK_TURNS = 3,
    PACED_WRITE_BYTES = 128 * 1024,
};

struct asker {
    struct riffled *daemon;
    uint64_t q;
    char request[96];
    uint64_t asked;
};

/* Creates the sampler, and feeds it. */
static struct asker asker_prepare(struct riffled *daemon, const char *name, uint64_t size,
                                  uint64_t q) {
    riffled_create(daemon, name, size, USUAL_WINDOW);
    uint64_t bytes = FED_LINES * input.text.length / input.line_count;
    feed_json_lines(&(struct feed){daemon->local, name, {.bytes = bytes}});
    struct asker asker = {.daemon = daemon, .q = q};
    text_format(asker.request, sizeof asker.request,
                "{\"op\":\"sample\",\"name\":\"%s\",\"q\":%" PRIu64 "}\n", name, q);
    return asker;
}

/* Returns the round trip's seconds. */
static double ask(void *context) {
    struct asker *asker = context;
    double start = clock_seconds();
    wire_send(&asker->daemon->control, span_of(asker->request));
    struct span reply = reply_read(&asker->daemon->control);
    double seconds = clock_seconds() - start;
    if (asker->asked++ % CHECK_EVERY == 0)
        riffled_check_reply(asker->daemon, reply, asker->q, USUAL_WINDOW);
    return seconds;
}

struct set_asker {
    struct redis redis;
    struct span request;
    uint64_t count; /* that a reply must have */
};

static double ask_set(void *context) {
    struct set_asker *asker = context;
    double start = clock_seconds();
    wire_send(&asker->redis.wire, asker->request);
    expect_count("the number of members", redis_read(&asker->redis.wire), asker->count);
    return clock_seconds() - start;
}

struct comparison row_sample(uint64_t q) {
    struct riffled daemon = riffled_start();
    struct asker asker = asker_prepare(&daemon, "logs", USUAL_SIZE, q);
    char words[64];
    struct text request;
    text_format(words, sizeof words, "SRANDMEMBER logs %" PRIu64, q);
    text_open(&request);
    redis_write_command(request.file, words, 0, 0);
    struct set_asker set = {.redis = redis_start(), .request = text_span(&request)};
    uint64_t members = redis_call(&set.redis, "SADD logs", SET_LINES);
    set.count = min_u64(q, members);
    struct comparison result = compare((struct side){rate_turn, &(struct side){ask, &asker}},
                                       (struct side){rate_turn, &(struct side){ask_set, &set}});
    comparison_note(&result, "the sampler has seen %d lines; the set has %" PRIu64 " members",
                    FED_LINES, members);
    text_close(&request);
    redis_stop(&set.redis);
    riffled_stop(&daemon);
    return result;
}

struct comparison row_sample_size(uint64_t size) {
    struct riffled daemon = riffled_start();
    struct asker large = asker_prepare(&daemon, "large", size, LARGE_Q);
    struct asker usual = asker_prepare(&daemon, "usual", USUAL_SIZE, LARGE_Q);
    struct comparison result = compare((struct side){mean_turn, &(struct side){ask, &large}},
                                       (struct side){mean_turn, &(struct side){ask, &usual}});
    comparison_note(&result, "each sampler has seen %d lines", FED_LINES);
    riffled_stop(&daemon);
    return result;
}

static double p99_turn(void *asker) {
    size_t capacity = (size_t)(settings.seconds / PROBE_PAUSE_SECONDS) + 1;
    double *times = resize_array(NULL, capacity, sizeof *times);
    double end = clock_seconds() + settings.seconds;
    size_t count = 0;
    do {
        sleep_seconds(PROBE_PAUSE_SECONDS);
        times[count++] = ask(asker);
    } while (count < capacity && clock_seconds() < end);
    double p99 = quantile(times, count, 0.99);
    free(times);
    return p99;
}

struct paced_load {
    struct asker *asker;
    double bytes_per_second;
    atomic_bool running;
    double bytes; /* of all turns */
    double seconds;
};

/* Ends at a whole copy of the input, so that positions go on naming the same lines. */
static void *stream_at_rate(void *context) {
    struct paced_load *load = context;
    struct wire wire = stream_begin(&load->asker->daemon->local, "logs");
    double start = clock_seconds();
    uint64_t bytes = 0;
    while (atomic_load(&load->running) || bytes % input.text.length != 0) {
        struct span piece = span_after(input.text, bytes % input.text.length);
        piece.length = min_u64(piece.length, PACED_WRITE_BYTES);
        wire_send(&wire, piece);
        bytes += piece.length;
        sleep_seconds(start + (double)bytes / load->bytes_per_second - clock_seconds());
    }
    stream_finish(&wire, bytes);
    load->bytes += (double)bytes;
    load->seconds += clock_seconds() - start;
    return NULL;
}

static double busy_p99_turn(void *context) {
    struct paced_load *load = context;
    atomic_store(&load->running, true);
    pthread_t producer = thread_start(stream_at_rate, load);
    double p99 = p99_turn(load->asker);
    atomic_store(&load->running, false);
    pthread_join(producer, NULL);
    return p99;
}

static double peak_rate(const struct riffled *daemon) {
    double rates[PEAK_TURNS];
    for (size_t i = 0; i < PEAK_TURNS; i++)
        rates[i] =
            feed_json_lines(&(struct feed){daemon->local, "logs", {.seconds = settings.seconds}});
    return quantile(rates, PEAK_TURNS, 0.5);
}

struct comparison row_sample_busy(uint64_t q) {
    struct riffled daemon = riffled_start();
    struct asker asker = asker_prepare(&daemon, "logs", USUAL_SIZE, q);
    double peak = peak_rate(&daemon);
    struct paced_load load = {.asker = &asker, .bytes_per_second = peak / 2};
    struct comparison result =
        compare((struct side){busy_p99_turn, &load}, (struct side){p99_turn, &asker});
    double reached = load.bytes / load.seconds;
    if (reached < 0.9 * load.bytes_per_second)
        fail("the stream reached only %.2f of its peak rate while it was queried", reached / peak);
    comparison_note(&result, "it took %.2f GB/s, of a peak of %.2f; queries %.0f µs apart",
                    reached / 1e9, peak / 1e9, PROBE_PAUSE_SECONDS * 1e6);
    riffled_stop(&daemon);
    return result;
}
