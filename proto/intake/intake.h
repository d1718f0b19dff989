/* Turns the payload of a push or stream into item lists, wherever reads happen to cut it. */
#ifndef PROTO_INTAKE_INTAKE_H
#define PROTO_INTAKE_INTAKE_H

#include "proto/intake/item_list.h"

enum payload_format {
    PAYLOAD_LINES,
    PAYLOAD_JSONL,
    PAYLOAD_RECORDS,
    PAYLOAD_JSON, /* an array of items, or values that follow each other */
    PAYLOAD_CSV,
    PAYLOAD_TSV,
    PAYLOAD_CONTAINER,
    PAYLOAD_SYSLOG,
    PAYLOAD_OTLP_PROTOBUF, /* only their routes choose these two */
    PAYLOAD_OTLP_JSON,
};

/* Whether its items can be found only once all of it has come, so that it cannot be streamed. */
static inline bool payload_is_document(enum payload_format format) {
    return format == PAYLOAD_JSON || format >= PAYLOAD_OTLP_PROTOBUF;
}

enum compression {
    COMPRESSION_NONE, /* unless the first bytes show one */
    COMPRESSION_GZIP,
    COMPRESSION_ZSTD,
};

struct intake_config {
    enum payload_format format;
    uint64_t record_size;
    const char *charset; /* NULL or empty: UTF-8, or what a byte-order mark says */
    bool gzip;
    bool streaming;          /* no max_batch; long lines are skipped and counted */
    uint64_t expected_bytes; /* as announced, or 0; only an upper bound on what is allocated */
    uint64_t earlier_bytes;  /* of the same client's last push; it sizes the first block */
    uint64_t max_item;
    uint64_t max_batch;
    unsigned max_depth;
    const riffle_allocator *allocator; /* must outlive the runs */
};

struct intake;

/* Borrows `error`, which every later failure sets. Returns NULL on failure. */
struct intake *intake_open(const struct intake_config *config, struct error *error);
void intake_close(struct intake *intake);

/*
 * Where the next bytes can be read to, so that intake_write() need not copy them. Returns NULL if
 * there is no such place. One write takes all that was read there; any call ends the offer.
 */
char *intake_space(struct intake *intake, size_t *room);

/*
 * Returns how many bytes it took. It takes fewer, perhaps none, when decoding has produced enough
 * for one go: call again with the rest. After an error it takes all and ignores them.
 */
size_t intake_write(struct intake *intake, struct span bytes);

/* The input ended cleanly, so a last line without a newline is an item. */
bool intake_end(struct intake *intake);

/* Streams: whether a block that is not full holds items or much room, and releasing those. */
bool intake_holds_items(const struct intake *intake);
void intake_flush(struct intake *intake);

/*
 * Moves what is ready into *item list, and returns false if that is nothing. A push is ready once
 * it has ended. In a stream, what came before an error can still be flushed and taken.
 */
bool intake_take(struct intake *intake, struct item_list *list);
bool intake_has_batch(const struct intake *intake); /* whether that would succeed */

/* Streams: the lines that were skipped for being over max_item. */
uint64_t intake_too_long(const struct intake *intake);

/* After the end: a likely mistake in input that was accepted all the same, or NULL. Static text. */
const char *intake_warning(const struct intake *intake);

#endif
