/* OTLP/HTTP requests on one TCP connection, beside a server that answers them unread. */
#include "tests/bench/load/otlp.h"
#include "tests/bench/harness/process.h"
#include "tests/bench/load/input.h"
#include "tests/bench/load/riffled.h"
#include "tests/bench/load/script.h"
#include "tests/bench/rows/rows.h"

#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

enum {
    RECORDS = 512, /* an SDK's usual batch */
    IN_FLIGHT = 4,
    CHECKED_ITEMS = 100,
};

/* Reads the headers of a request or reply, and its body. */
static void skip_message(struct wire *wire) {
    static const char LENGTH[] = "Content-Length:";
    size_t length = 0;
    for (struct span line; !span_is(line = wire_read_line(wire), "\r\n");)
        if (line.length > strlen(LENGTH) && strncasecmp(line.data, LENGTH, strlen(LENGTH)) == 0)
            length = strtoul(line.data + strlen(LENGTH), NULL, 10);
    wire_skip(wire, length);
}

static void read_reply(struct wire *wire) {
    struct span status = wire_read_line(wire);
    if (!span_starts_with(status, "HTTP/1.1 200"))
        fail("the server replied %.*s", SPAN_ARGS(status));
    skip_message(wire);
}

static _Noreturn void discard_requests(int listener) {
    struct wire wire = wire_accept(listener);
    for (;;) {
        skip_message(&wire);
        wire_send(&wire, span_of("HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n"));
    }
}

struct exporter {
    struct script script;
    struct wire wire;
};

static double export_turn(void *context) {
    struct exporter *exporter = context;
    return script_play(&exporter->script, &exporter->wire, settings.seconds, 0);
}

static void check_messages(struct riffled *daemon, uint64_t period) {
    wire_send_format(&daemon->control, "{\"op\":\"sample\",\"name\":\"logs\",\"q\":%d}\n",
                     CHECKED_ITEMS);
    cJSON *reply = reply_parse(reply_read(&daemon->control));
    for (int i = 0; i < CHECKED_ITEMS; i++) {
        const cJSON *item = cJSON_GetArrayItem(cJSON_GetObjectItem(reply, "items"), i);
        const cJSON *position = cJSON_GetArrayItem(cJSON_GetObjectItem(reply, "positions"), i);
        const char *message = cJSON_GetStringValue(cJSON_GetObjectItem(item, "message"));
        if (!message || !position ||
            !span_is(input_line(((uint64_t)position->valuedouble - 1) % period), message))
            fail("an item's message is not the line that was sent at its position");
    }
    cJSON_Delete(reply);
}

struct comparison row_otlp(uint64_t encoding) {
    struct address address = address_loopback(0);
    int listener = wire_listen(&address);
    pid_t discarder = process_fork();
    if (discarder == 0)
        discard_requests(listener);
    close(listener);

    struct script_plan plan = {encoding == OTLP_JSON ? otlp_write_json : otlp_write_protobuf,
                               read_reply, RECORDS, 1, IN_FLIGHT};
    struct riffled daemon = riffled_start();
    struct exporter sampled = {.wire = wire_connect(&daemon.tcp)};
    struct exporter discarded = {.wire = wire_connect(&address)};
    script_compose(&sampled.script, plan);
    script_compose(&discarded.script, plan);
    struct comparison result =
        compare((struct side){export_turn, &sampled}, (struct side){export_turn, &discarded});
    comparison_note(&result,
                    "%d requests in flight, of %zu bytes a record; the first makes the sampler, "
                    "with the preset",
                    IN_FLIGHT, script_volley(&sampled.script, 0).length / RECORDS);
    expect_count("seen", riffled_seen(&daemon, "logs"), sampled.script.lines_sent);
    check_messages(&daemon, sampled.script.period);
    process_stop(discarder);
    riffled_stop(&daemon);
    script_free(&sampled.script);
    script_free(&discarded.script);
    return result;
}
