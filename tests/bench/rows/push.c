/* Pipelined pushes, beside Redis lists and cJSON. */
#include "tests/bench/baselines/redis.h"
#include "tests/bench/harness/process.h"
#include "tests/bench/load/input.h"
#include "tests/bench/load/riffled.h"
#include "tests/bench/load/script.h"
#include "tests/bench/rows/rows.h"

#include <cJSON.h>

/* BULK_DEPTH is small enough for the replies to fit the socket while the client is sending. */
enum {
    BULK_LINES = 1000,
    BULK_DEPTH = 32,
    BULK_WINDOW = 1000000,
    MEMORY_LINES = 1500000
};

static void write_lines_push(FILE *file, uint64_t first, size_t count) {
    size_t bytes = 0;
    for (size_t i = 0; i < count; i++)
        bytes += input_line(first + i).length + 1;
    text_print(file, "{\"op\":\"push\",\"name\":\"logs\",\"bytes\":%zu}\n", bytes);
    for (size_t i = 0; i < count; i++)
        text_print(file, "%.*s\n", SPAN_ARGS(input_line(first + i)));
}

static void write_items_push(FILE *file, uint64_t first, size_t count) {
    text_print(file, "{\"op\":\"push\",\"name\":\"logs\",\"items\":[");
    for (size_t i = 0; i < count; i++) {
        text_write_json_string(file, input_line(first + i));
        text_print(file, "%s", i + 1 < count ? "," : "]}\n");
    }
}

static void write_rpush(FILE *file, uint64_t first, size_t count) {
    redis_write_command(file, "RPUSH logs", first, count);
}

static void write_rpush_and_trim(FILE *file, uint64_t first, size_t count) {
    char trim[64];
    text_format(trim, sizeof trim, "LTRIM logs -%d -1", BULK_WINDOW);
    write_rpush(file, first, count);
    redis_write_command(file, trim, 0, 0);
}

static void read_push(struct wire *wire) {
    reply_read(wire);
}

static void read_rpush(struct wire *wire) {
    redis_read(wire);
}

static void read_rpush_and_trim(struct wire *wire) {
    redis_read(wire);
    redis_read(wire);
}

static const struct script_plan bulk_pushes = {write_lines_push, read_push, BULK_LINES, 1,
                                               BULK_DEPTH};
static const struct script_plan bulk_rpushes = {write_rpush_and_trim, read_rpush_and_trim,
                                                BULK_LINES, 1, BULK_DEPTH};

struct pusher {
    struct riffled daemon;
    struct script script;
    uint64_t window;
};

static void pusher_start(struct pusher *pusher, struct script_plan plan, uint64_t window) {
    pusher->daemon = riffled_start();
    pusher->window = window;
    riffled_create(&pusher->daemon, "logs", USUAL_SIZE, window);
    script_compose(&pusher->script, plan);
}

static double push_turn(void *context) {
    struct pusher *pusher = context;
    return script_play(&pusher->script, &pusher->daemon.control, settings.seconds, 0);
}

static void pusher_finish(struct pusher *pusher) {
    expect_count("seen", riffled_seen(&pusher->daemon, "logs"), pusher->script.lines_sent);
    pusher->daemon.period = pusher->script.period;
    riffled_check_sample(&pusher->daemon, "logs", USUAL_SIZE, pusher->window);
    riffled_stop(&pusher->daemon);
    script_free(&pusher->script);
}

struct lister {
    struct redis redis;
    struct script script;
};

static void lister_start(struct lister *lister, struct script_plan plan) {
    lister->redis = redis_start();
    script_compose(&lister->script, plan);
}

static double play_trimmed(struct lister *lister, double seconds, uint64_t lines) {
    double rate = script_play(&lister->script, &lister->redis.wire, seconds, lines);
    expect_count("the list's length", redis_call(&lister->redis, "LLEN logs", 0),
                 min_u64(lister->script.lines_sent, BULK_WINDOW));
    return rate;
}

static double trimmed_turn(void *context) {
    return play_trimmed(context, settings.seconds, 0);
}

/* The list is emptied between turns, off the clock, so that Redis reuses its memory. */
static double untrimmed_turn(void *context) {
    struct lister *lister = context;
    lister->script.lines_sent = 0;
    double rate = script_play(&lister->script, &lister->redis.wire, settings.seconds, 0);
    expect_count("the list's length", redis_call(&lister->redis, "LLEN logs", 0),
                 lister->script.lines_sent);
    redis_call(&lister->redis, "DEL logs", 0);
    return rate;
}

static void lister_finish(struct lister *lister) {
    redis_stop(&lister->redis);
    script_free(&lister->script);
}

static struct comparison beside_redis(struct script_plan pushes, uint64_t window,
                                      struct script_plan rpushes, double (*turn)(void *context)) {
    struct pusher pusher;
    struct lister lister;
    pusher_start(&pusher, pushes, window);
    lister_start(&lister, rpushes);
    struct comparison result =
        compare((struct side){push_turn, &pusher}, (struct side){turn, &lister});
    comparison_note(&result, "Redis %s, on a Unix socket", lister.redis.version);
    pusher_finish(&pusher);
    lister_finish(&lister);
    return result;
}

struct comparison row_push_lines(uint64_t variant) {
    (void)variant;
    return beside_redis(bulk_pushes, BULK_WINDOW, bulk_rpushes, trimmed_turn);
}

struct comparison row_push_one(uint64_t depth) {
    return beside_redis((struct script_plan){write_items_push, read_push, 1, depth, 1},
                        USUAL_WINDOW, (struct script_plan){write_rpush, read_rpush, 1, depth, 1},
                        untrimmed_turn);
}

static double riffled_growth(void *context) {
    (void)context;
    struct pusher pusher;
    pusher_start(&pusher, bulk_pushes, BULK_WINDOW);
    double before = process_resident_bytes(pusher.daemon.pid);
    script_play(&pusher.script, &pusher.daemon.control, 0, MEMORY_LINES);
    double growth = process_peak_resident_bytes(pusher.daemon.pid) - before;
    pusher_finish(&pusher);
    return growth;
}

static double redis_growth(void *context) {
    (void)context;
    struct lister lister;
    lister_start(&lister, bulk_rpushes);
    double before = process_resident_bytes(lister.redis.pid);
    play_trimmed(&lister, 0, MEMORY_LINES);
    double growth = process_peak_resident_bytes(lister.redis.pid) - before;
    lister_finish(&lister);
    return growth;
}

struct comparison row_push_memory(uint64_t variant) {
    (void)variant;
    struct comparison result =
        compare_long((struct side){riffled_growth, NULL}, (struct side){redis_growth, NULL});
    comparison_note(&result, "a turn is %d lines into a new server", MEMORY_LINES);
    return result;
}

struct parser {
    const struct script *script;
    uint64_t parsed;
};

/* Returns seconds an item. */
static double parse_push(void *context) {
    struct parser *parser = context;
    struct span request = script_volley(parser->script, parser->parsed++);
    double start = clock_seconds();
    cJSON *object = cJSON_ParseWithLength(request.data, request.length);
    int count = cJSON_GetArraySize(cJSON_GetObjectItemCaseSensitive(object, "items"));
    expect_count("the number of parsed items", (uint64_t)count, BULK_LINES);
    cJSON_Delete(object);
    return (clock_seconds() - start) / BULK_LINES;
}

struct comparison row_push_items(uint64_t variant) {
    (void)variant;
    struct pusher pusher;
    struct script_plan plan = {write_items_push, read_push, BULK_LINES, 1, BULK_DEPTH};
    pusher_start(&pusher, plan, USUAL_WINDOW);
    struct side parse = {parse_push, &(struct parser){.script = &pusher.script}};
    struct comparison result =
        compare((struct side){push_turn, &pusher}, (struct side){rate_turn, &parse});
    comparison_note(&result, "each item is a line as a string; cJSON %s reads from memory",
                    cJSON_Version());
    pusher_finish(&pusher);
    return result;
}
