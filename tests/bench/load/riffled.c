#include "tests/bench/load/riffled.h"

#include "tests/bench/harness/measure.h"
#include "tests/bench/harness/process.h"
#include "tests/bench/load/input.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

struct riffled riffled_start(void) {
    return riffled_start_with("/dev/null");
}

struct riffled riffled_start_with(const char *config_path) {
    return riffled_start_program(settings.riffled, config_path);
}

struct riffled riffled_start_program(const char *program, const char *config_path) {
    const char *arguments[] = {
        program,          "--config", config_path,   "--listen",
        RIFFLED_LOCAL,    "--listen", "127.0.0.1:0", settings.workers ? "--workers" : NULL,
        settings.workers, NULL};
    char *port = NULL;
    struct riffled daemon = {.local = address_unix(RIFFLED_SOCKET_PATH),
                             .period = input.line_count};
    daemon.pid = process_start_server(arguments, "listening on 127.0.0.1:", "ready", &port);
    daemon.tcp = address_loopback((uint16_t)strtoul(port, NULL, 10));
    daemon.control = wire_connect(&daemon.local);
    free(port);
    return daemon;
}

void riffled_stop(struct riffled *daemon) {
    wire_close(&daemon->control);
    process_stop(daemon->pid);
    unlink(RIFFLED_SOCKET_PATH);
}

void riffled_create(struct riffled *daemon, const char *name, uint64_t size, uint64_t window) {
    wire_send_format(&daemon->control,
                     "{\"op\":\"create\",\"name\":\"%s\",\"size\":%" PRIu64 ",\"window\":%" PRIu64
                     "}\n",
                     name, size, window);
    reply_read(&daemon->control);
}

void riffled_drop(struct riffled *daemon, const char *name) {
    wire_send_format(&daemon->control, "{\"op\":\"drop\",\"name\":\"%s\"}\n", name);
    reply_read(&daemon->control);
}

uint64_t riffled_seen(struct riffled *daemon, const char *name) {
    wire_send_format(&daemon->control, "{\"op\":\"info\",\"name\":\"%s\"}\n", name);
    return reply_number(reply_read(&daemon->control), "seen");
}

void riffled_check_sample(struct riffled *daemon, const char *name, uint64_t q, uint64_t w) {
    wire_send_format(&daemon->control,
                     "{\"op\":\"sample\",\"name\":\"%s\",\"q\":%" PRIu64 ",\"w\":%" PRIu64 "}\n",
                     name, q, w);
    riffled_check_reply(daemon, reply_read(&daemon->control), q, w);
}

struct span reply_read(struct wire *wire) {
    struct span reply = wire_read_line(wire);
    if (!span_starts_with(reply, "{\"ok\":true"))
        fail("riffled replied %.*s", SPAN_ARGS(reply));
    return reply;
}

/* cJSON's doubles are exact up to 2^53, which no count here comes near. */
static uint64_t number_of(const cJSON *value, const char *what) {
    if (!cJSON_IsNumber(value))
        fail("riffled's reply lacks %s", what);
    return (uint64_t)cJSON_GetNumberValue(value);
}

static uint64_t field_of(const cJSON *object, const char *field) {
    return number_of(cJSON_GetObjectItemCaseSensitive(object, field), field);
}

cJSON *reply_parse(struct span reply) {
    cJSON *object = cJSON_ParseWithLength(reply.data, reply.length);
    if (!object)
        fail("riffled's reply is not JSON: %.*s", SPAN_ARGS(reply));
    return object;
}

uint64_t reply_number(struct span reply, const char *field) {
    cJSON *object = reply_parse(reply);
    uint64_t number = field_of(object, field);
    cJSON_Delete(object);
    return number;
}

static uint64_t checked_position(const cJSON *position, uint64_t seen, uint64_t w) {
    uint64_t number = number_of(position, "a position");
    if (number == 0 || number > seen || seen - number >= w)
        fail("position %" PRIu64 " is not in the newest %" PRIu64 " of %" PRIu64, number, w, seen);
    for (const cJSON *later = position->next; later; later = later->next)
        if (number_of(later, "a position") == number)
            fail("position %" PRIu64 " is in a sample twice", number);
    return number;
}

static bool is_line(const cJSON *item, struct span line) {
    if (!input.is_json)
        return cJSON_IsString(item) && span_is(line, item->valuestring);
    cJSON *value = cJSON_ParseWithLength(line.data, line.length);
    bool same = cJSON_Compare(item, value, true);
    cJSON_Delete(value);
    return same;
}

static void check_item(const cJSON *item, uint64_t position, uint64_t period) {
    if (!is_line(item, input_line((position - 1) % period)))
        fail("the item at position %" PRIu64 " is not the line that was sent there", position);
}

void riffled_check_reply(const struct riffled *daemon, struct span reply, uint64_t q, uint64_t w) {
    cJSON *object = reply_parse(reply);
    const cJSON *items = cJSON_GetObjectItemCaseSensitive(object, "items");
    const cJSON *positions = cJSON_GetObjectItemCaseSensitive(object, "positions");
    uint64_t seen = field_of(object, "seen");
    uint64_t count = min_u64(q, min_u64(w, seen));
    expect_count("the population", field_of(object, "population"), min_u64(w, seen));
    expect_count("the number of items", (uint64_t)cJSON_GetArraySize(items), count);
    expect_count("the number of positions", (uint64_t)cJSON_GetArraySize(positions), count);
    for (int i = 0; i < (int)count; i++)
        check_item(cJSON_GetArrayItem(items, i),
                   checked_position(cJSON_GetArrayItem(positions, i), seen, w), daemon->period);
    cJSON_Delete(object);
}

void riffled_check_items(struct riffled *daemon, const char *name, uint64_t q) {
    wire_send_format(&daemon->control, "{\"op\":\"sample\",\"name\":\"%s\",\"q\":%" PRIu64 "}\n",
                     name, q);
    cJSON *object = reply_parse(reply_read(&daemon->control));
    const cJSON *items = cJSON_GetObjectItemCaseSensitive(object, "items");
    const cJSON *positions = cJSON_GetObjectItemCaseSensitive(object, "positions");
    expect_count("the number of items", (uint64_t)cJSON_GetArraySize(items), q);
    for (int i = 0; i < (int)q; i++)
        check_item(cJSON_GetArrayItem(items, i),
                   number_of(cJSON_GetArrayItem(positions, i), "a position"), daemon->period);
    cJSON_Delete(object);
}

struct wire stream_begin(const struct address *address, const char *name) {
    struct wire wire = wire_connect(address);
    wire_send_format(&wire, "{\"op\":\"stream\",\"name\":\"%s\",\"format\":\"%s\"}\n", name,
                     input.is_json ? "jsonl" : "lines");
    return wire;
}

void stream_finish(struct wire *wire, uint64_t bytes) {
    wire_send(wire, input_rest_of_line(bytes));
    wire_end_sending(wire);
    expect_count("a stream's count", reply_number(reply_read(wire), "count"),
                 input_lines_begun(bytes));
    wire_close(wire);
}
