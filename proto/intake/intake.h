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

static inline bool payload_is_lines(enum payload_format format) {
    return format == PAYLOAD_LINES || format == PAYLOAD_JSONL;
}

static inline bool payload_takes_multiline(enum payload_format format) {
    return payload_is_lines(format) || format == PAYLOAD_CONTAINER;
}

static inline bool payload_is_table(enum payload_format format) {
    return format == PAYLOAD_CSV || format == PAYLOAD_TSV;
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
    enum compression compression;
    bool streaming;          /* no max_batch; long lines are skipped and counted */
    uint64_t expected_bytes; /* as announced, or 0; only an upper bound on what is allocated */
    uint64_t earlier_bytes;  /* of the same client's last push; it sizes the first block */
    uint64_t max_item;
    uint64_t max_batch;
    unsigned max_depth;
    const riffle_allocator *allocator; /* must outlive the runs */
};

/* Settings that may come from the sampler. A format ignores those that it has no use for. */
struct splitting {
    const char *multiline; /* NULL or "off", "auto", or a pattern for first lines */
    const char *columns;   /* as columns.h gives them, or NULL if the data has a header */

    /* May be NULL. Gets the header in that form before any item, or sets the intake's error. */
    bool (*keep_header)(void *context, struct span columns);
    void *context;
};

enum {
    INTAKE_QUIET_TICKS = 10
};

struct intake;

/* Borrows `error`, which every later failure sets. Returns NULL on failure. */
struct intake *intake_open(const struct intake_config *config, struct error *error);
void intake_close(struct intake *intake);

/* Call it once, before any input. It copies the texts. */
bool intake_begin(struct intake *intake, const struct splitting *splitting);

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

/* Streams: whether it holds items that are not ready, or much room. */
bool intake_holds_items(const struct intake *intake);

/* Streams: makes the items that have ended ready. That leaves an event which may yet go on. */
void intake_flush(struct intake *intake);

/*
 * Streams: notes that time has passed in which input could have come, and flushes. After
 * INTAKE_QUIET_TICKS whole intervals between calls with no input, the last event counts as ended.
 */
void intake_tick(struct intake *intake);

/* Streams: no more input will come, for whatever reason. Ends the last event, and flushes. */
void intake_stop(struct intake *intake);

/*
 * Moves what is ready into *item list, and returns false if that is nothing. A push is ready once
 * it has ended. In a stream, what came before an error can still be flushed and taken.
 */
bool intake_take(struct intake *intake, struct item_list *list);
bool intake_has_batch(const struct intake *intake); /* whether that would succeed */

/* Streams: the items that were skipped for being over max_item. */
uint64_t intake_too_long(const struct intake *intake);

/* A likely mistake in the input so far, which is accepted all the same, or NULL. Static text. */
const char *intake_warning(const struct intake *intake);

#endif
