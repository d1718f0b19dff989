#include "tests/bench/load/feed.h"

#include "tests/bench/harness/measure.h"
#include "tests/bench/harness/text.h"
#include "tests/bench/load/input.h"
#include "tests/bench/load/riffled.h"

enum {
    CHUNK_BYTES = 65524 /* as from `curl -T -` */
};

uint64_t feed_copies(struct wire *wire, struct span copy, struct amount amount) {
    double end = clock_seconds() + amount.seconds;
    uint64_t bytes = 0;
    do {
        wire_send(wire, copy);
        bytes += input.text.length;
    } while (bytes < amount.bytes || clock_seconds() < end);
    return bytes;
}

double feed_json_lines(void *context) {
    const struct feed *feed = context;
    double start = clock_seconds();
    struct wire wire = stream_begin(&feed->address, feed->name);
    uint64_t bytes = feed_copies(&wire, input.text, feed->amount);
    stream_finish(&wire, bytes);
    return (double)bytes / (clock_seconds() - start);
}

static void write_chunks(struct text *chunks) {
    for (struct span rest = input.text; rest.length > 0;) {
        struct span chunk = {rest.data, min_u64(rest.length, CHUNK_BYTES)};
        text_print(chunks->file, "%zx\r\n%.*s\r\n", chunk.length, SPAN_ARGS(chunk));
        rest = span_after(rest, chunk.length);
    }
}

static void finish_http(struct wire *wire, uint64_t bytes) {
    wire_send(wire, span_of("0\r\n\r\n"));
    struct span line = wire_read_line(wire);
    if (!span_starts_with(line, "HTTP/1.1 2"))
        fail("riffled replied %.*s", SPAN_ARGS(line));
    while (!span_is(line, "\r\n"))
        line = wire_read_line(wire);
    expect_count("a stream's count", reply_number(wire_read_to_end(wire), "count"),
                 input_lines_begun(bytes));
    wire_close(wire);
}

double feed_http(void *context) {
    const struct feed *feed = context;
    struct text chunks;
    text_open(&chunks);
    write_chunks(&chunks);
    double start = clock_seconds();
    struct wire wire = wire_connect(&feed->address);
    wire_send_format(&wire,
                     "PUT /v1/samplers/%s/stream HTTP/1.1\r\nHost: localhost\r\n"
                     "Transfer-Encoding: chunked\r\nConnection: close\r\n\r\n",
                     feed->name);
    uint64_t bytes = feed_copies(&wire, text_span(&chunks), feed->amount);
    finish_http(&wire, bytes);
    double seconds = clock_seconds() - start;
    text_close(&chunks);
    return (double)bytes / seconds;
}
