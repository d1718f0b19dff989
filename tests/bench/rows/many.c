/* Many connections at once, each streaming into a sampler of its own. */
#include "tests/bench/harness/process.h"
#include "tests/bench/harness/text.h"
#include "tests/bench/load/feed.h"
#include "tests/bench/load/input.h"
#include "tests/bench/load/riffled.h"
#include "tests/bench/rows/rows.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

enum {
    WARM_LINES = 30000, /* enough for a sampler to have folded several times */

    /* Longer heads would raise the rate, so it counts only within this much for each sampler. */
    ALLOWED_RESIDENT_BYTES = 1536 * 1024,
};

struct producer {
    char name[24];
    struct wire wire;
    uint64_t offset; /* in the endless input; it carries on from turn to turn */
    uint64_t turn_offset;
};

struct crowd {
    struct riffled daemon;
    struct producer *producers;
    struct pollfd *sockets;
    size_t count;
};

static void send_what_fits(struct producer *producer) {
    struct span rest = span_after(input.text, producer->offset % input.text.length);
    ssize_t sent = send(producer->wire.socket, rest.data, rest.length, MSG_DONTWAIT | MSG_NOSIGNAL);
    if (sent < 0 && errno != EAGAIN)
        fail_errno("send");
    if (sent > 0)
        producer->offset += (uint64_t)sent;
}

static void send_until(struct crowd *crowd, double end) {
    while (clock_seconds() < end) {
        if (poll(crowd->sockets, crowd->count, 100) < 0)
            fail_errno("poll");
        for (size_t i = 0; i < crowd->count; i++)
            if (crowd->sockets[i].revents)
                send_what_fits(&crowd->producers[i]);
    }
}

static void end_stream(struct producer *producer) {
    struct span rest = input_rest_of_line(producer->offset);
    wire_send(&producer->wire, rest);
    wire_end_sending(&producer->wire);
    producer->offset += rest.length;
}

/* Returns the bytes of this turn. */
static uint64_t await_stream(struct producer *producer) {
    expect_count("seen", reply_number(reply_read(&producer->wire), "seen"),
                 input_lines_begun(producer->offset));
    wire_close(&producer->wire);
    return producer->offset - producer->turn_offset;
}

static double feed_crowd(void *context) {
    struct crowd *crowd = context;
    for (size_t i = 0; i < crowd->count; i++) {
        struct producer *producer = &crowd->producers[i];
        producer->wire = stream_begin(&crowd->daemon.local, producer->name);
        producer->turn_offset = producer->offset;
        crowd->sockets[i] = (struct pollfd){.fd = producer->wire.socket, .events = POLLOUT};
    }
    double start = clock_seconds();
    send_until(crowd, start + settings.seconds);
    for (size_t i = 0; i < crowd->count; i++)
        end_stream(&crowd->producers[i]);
    uint64_t bytes = 0;
    for (size_t i = 0; i < crowd->count; i++)
        bytes += await_stream(&crowd->producers[i]);
    return (double)bytes / (clock_seconds() - start);
}

/* The daemon inherits the limit. */
static void allow_all_descriptors(void) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

static struct crowd crowd_start(size_t count) {
    allow_all_descriptors();
    struct crowd crowd = {riffled_start(), resize_array(NULL, count, sizeof *crowd.producers),
                          resize_array(NULL, count, sizeof *crowd.sockets), count};
    for (size_t i = 0; i < count; i++) {
        struct producer *producer = &crowd.producers[i];
        *producer = (struct producer){0};
        text_format(producer->name, sizeof producer->name, "s%zu", i);
        riffled_create(&crowd.daemon, producer->name, USUAL_SIZE, USUAL_WINDOW);
    }
    return crowd;
}

struct comparison row_many_streams(uint64_t count) {
    struct crowd crowd = crowd_start(count);
    riffled_create(&crowd.daemon, "alone", USUAL_SIZE, USUAL_WINDOW);
    struct feed alone = {crowd.daemon.local, "alone", {.seconds = settings.seconds}};
    double first_rate = feed_crowd(&crowd);
    while (input_lines_begun(crowd.producers[0].offset) < WARM_LINES)
        feed_crowd(&crowd);
    struct comparison result =
        compare((struct side){feed_crowd, &crowd}, (struct side){feed_json_lines, &alone});
    uint64_t lines = 0;
    for (size_t i = 0; i < count; i++) {
        riffled_check_sample(&crowd.daemon, crowd.producers[i].name, 10, USUAL_WINDOW);
        lines += input_lines_begun(crowd.producers[i].offset);
    }
    result.resident_bytes = process_peak_resident_bytes(crowd.daemon.pid);
    result.allowed_bytes = (double)count * ALLOWED_RESIDENT_BYTES;
    comparison_note(&result,
                    "measured once the first sampler has seen %d lines; the first turn, which "
                    "faults memory in, ran at %.0f MB/s; in the end a sampler had seen %.0f lines "
                    "on average",
                    WARM_LINES, first_rate / 1e6, (double)lines / (double)count);
    riffled_stop(&crowd.daemon);
    free(crowd.producers);
    free(crowd.sockets);
    return result;
}
