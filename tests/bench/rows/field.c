/* Samplers that read a field of every JSON line, beside cJSON, Miller and each other. */
#include "tests/bench/harness/process.h"
#include "tests/bench/harness/text.h"
#include "tests/bench/load/events.h"
#include "tests/bench/load/feed.h"
#include "tests/bench/load/input.h"
#include "tests/bench/load/riffled.h"
#include "tests/bench/rows/rows.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define WARM_LINES 2000000 /* by then each key has folded, and has the memory that it needs */
#define MILLER_PATH "events.jsonl"
#define MILLER_BYTES \
    UINT64_C(30000000) /* seconds of work, so that its start-up counts for little */

struct ingest {
    const struct reading *reading;
    struct events events;
    struct riffled *daemon;
    struct feed feed;
};

struct reading {
    const char *member;
    const char *settings; /* of `create` */
    void (*check)(struct ingest *ingest);
};

static const cJSON *member_of(const cJSON *object, const char *name) {
    const cJSON *member = cJSON_GetObjectItemCaseSensitive(object, name);
    if (!member)
        fail("a JSON object lacks \"%s\"", name);
    return member;
}

static void check_key(struct ingest *ingest, const char *key, uint64_t events) {
    struct riffled *daemon = ingest->daemon;
    wire_send_format(&daemon->control, "{\"op\":\"sample\",\"name\":\"%s\",\"key\":\"%s\"}\n",
                     ingest->feed.name, key);
    struct span text = reply_read(&daemon->control);
    expect_count("a key's population", reply_number(text, "population"),
                 min_u64(events, USUAL_WINDOW));
    cJSON *reply = reply_parse(text);
    for (const cJSON *item = member_of(reply, "items")->child; item; item = item->next) {
        const char *service = cJSON_GetStringValue(member_of(item, "service"));
        if (!service || strcmp(service, key) != 0)
            fail("the sample of %s holds another key's item", key);
    }
    cJSON_Delete(reply);
}

static void check_keys(struct ingest *ingest) {
    uint64_t copies = riffled_seen(ingest->daemon, ingest->feed.name) / input.line_count;
    for (size_t service = 0; service < SERVICE_COUNT; service++) {
        char key[32];
        text_format(key, sizeof key, SERVICE_FORMAT, service);
        if (ingest->events.per_service[service] > 0)
            check_key(ingest, key, copies * ingest->events.per_service[service]);
    }
}

/* The mean weight of a sample tells one that was drawn by weight from a uniform one. */
static void check_weights(struct ingest *ingest) {
    struct wire *control = &ingest->daemon->control;
    wire_send_format(control, "{\"op\":\"sample\",\"name\":\"logs\",\"q\":%" PRIu64 "}\n",
                     USUAL_SIZE);
    cJSON *reply = reply_parse(reply_read(control));
    double mean = 0;
    for (const cJSON *item = member_of(reply, "items")->child; item; item = item->next)
        mean += cJSON_GetNumberValue(member_of(item, "bytes")) / USUAL_SIZE;
    cJSON_Delete(reply);
    double if_uniform = ingest->events.bytes_sum / (double)input.line_count;
    double if_weighted = ingest->events.bytes_squares / ingest->events.bytes_sum;
    if (!(mean > (if_uniform + if_weighted) / 2))
        fail("a sample's mean weight is %.0f, and should be near %.0f", mean, if_weighted);
}

static const struct reading readings[] = {
    [READ_BY] = {"service", "\"by\":\"/service\"", check_keys},
    [READ_WEIGHT] = {"bytes", "\"kind\":\"weighted\",\"weight\":\"/bytes\"", check_weights},
    [READ_BY_NAME] = {"service", "\"by\":\"service\"", check_keys},
};

static void ingest_create(struct ingest *ingest, enum field_use use, const char *name) {
    ingest->reading = &readings[use];
    ingest->feed = (struct feed){ingest->daemon->local, name, {.seconds = settings.seconds}};
    wire_send_format(&ingest->daemon->control,
                     "{\"op\":\"create\",\"name\":\"%s\",\"size\":%" PRIu64 ",\"window\":%" PRIu64
                     ",%s}\n",
                     name, USUAL_SIZE, USUAL_WINDOW, ingest->reading->settings);
    reply_read(&ingest->daemon->control);
}

static struct ingest ingest_start(enum field_use use, struct riffled *daemon) {
    struct ingest ingest = {.events = events_replace_input(), .daemon = daemon};
    *daemon = riffled_start();
    ingest_create(&ingest, use, "logs");
    return ingest;
}

static double ingest_turn(void *context) {
    struct ingest *ingest = context;
    return feed_json_lines(&ingest->feed) / input_bytes_per_line();
}

static void ingest_warm_up(struct ingest *ingest) {
    while (riffled_seen(ingest->daemon, ingest->feed.name) < WARM_LINES)
        ingest_turn(ingest);
}

static void ingest_finish(struct ingest *ingest) {
    riffled_check_sample(ingest->daemon, "logs", USUAL_SIZE, USUAL_WINDOW);
    ingest->reading->check(ingest);
    riffled_stop(ingest->daemon);
}

struct comparison row_by_name(uint64_t variant) {
    (void)variant;
    struct riffled daemon;
    struct ingest named = ingest_start(READ_BY_NAME, &daemon);
    struct ingest pointed = named;
    ingest_create(&pointed, READ_BY, "pointed");
    ingest_warm_up(&named);
    ingest_warm_up(&pointed);
    struct comparison result =
        compare((struct side){ingest_turn, &named}, (struct side){ingest_turn, &pointed});
    check_keys(&pointed);
    ingest_finish(&named);
    return result;
}

/* Returns seconds a line. */
static double parse_lines(void *context) {
    const struct ingest *ingest = context;
    double start = clock_seconds();
    for (size_t i = 0; i < input.line_count; i++) {
        cJSON *event = cJSON_ParseWithLength(input.lines[i].data, input.lines[i].length);
        member_of(event, ingest->reading->member);
        cJSON_Delete(event);
    }
    return (clock_seconds() - start) / (double)input.line_count;
}

struct comparison row_field_cjson(uint64_t use) {
    struct riffled daemon;
    struct ingest ingest = ingest_start((enum field_use)use, &daemon);
    ingest_warm_up(&ingest);
    struct comparison result =
        compare((struct side){ingest_turn, &ingest},
                (struct side){rate_turn, &(struct side){parse_lines, &ingest}});
    comparison_note(&result,
                    "each line is wrapped in an object of 5 members and %.0f bytes, with one of %d "
                    "services; cJSON %s reads from memory",
                    input_bytes_per_line(), SERVICE_COUNT, cJSON_Version());
    ingest_finish(&ingest);
    return result;
}

struct miller {
    uint64_t lines; /* in its file */
    uint64_t picks; /* that it must make of them */
};

/* It prints only the number of its picks, as riffled is not timed printing any. */
static double miller_turn(void *context) {
    const struct miller *miller = context;
    char size[24];
    text_format(size, sizeof size, "%" PRIu64, USUAL_SIZE);
    const char *arguments[] = {"mlr", "--ijsonl", "--onidx", "sample", "-k",        size,
                               "-g",  "service",  "then",    "count",  MILLER_PATH, NULL};
    double start = clock_seconds();
    char *output = process_run(arguments);
    double seconds = clock_seconds() - start;
    expect_count("the number of Miller's picks", strtoull(output, NULL, 10), miller->picks);
    free(output);
    return (double)miller->lines / seconds;
}

struct comparison row_field_miller(uint64_t use) {
    struct riffled daemon;
    struct ingest ingest = ingest_start((enum field_use)use, &daemon);
    uint64_t copies = input_write_file(MILLER_PATH, MILLER_BYTES);
    struct miller miller = {.lines = copies * input.line_count};
    for (size_t service = 0; service < SERVICE_COUNT; service++)
        miller.picks += min_u64(copies * ingest.events.per_service[service], USUAL_SIZE);
    ingest_turn(&ingest); /* to warm up, as beside cJSON */
    struct comparison result =
        compare_long((struct side){ingest_turn, &ingest}, (struct side){miller_turn, &miller});
    char *version = process_run((const char *[]){"mlr", "--version", NULL});
    comparison_note(&result, "%.*s reads a cached file of %" PRIu64 " MB, and groups by service",
                    (int)strcspn(version, "\n"), version, MILLER_BYTES / 1000000);
    free(version);
    ingest_finish(&ingest);
    return result;
}
