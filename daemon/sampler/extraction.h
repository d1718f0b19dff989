/*
 * A batch's items, with the weights, stamps and keys that their fields give. Extracting these needs
 * only the sampler's spec, so it need not wait for earlier batches.
 */
#ifndef DAEMON_SAMPLER_EXTRACTION_H
#define DAEMON_SAMPLER_EXTRACTION_H

#include "daemon/sampler/batch.h"

struct extraction {
    size_t count;
    riffle_item *items; /* borrowed from the list */
    double *weights;    /* NULL without `weight`; negative for an item that has no valid one */
    uint64_t *times_ms; /* NULL without `time`; stamps, until the event clock replaces them */

    const riffle_allocator *allocator;
    size_t size;
    size_t tasks;
    struct buffer keys[]; /* for each task: its items' keys, each after its length as a uint16_t */
};

/* The items must be sealed. `previous_ms` is about the time of the item before them, to tell apart
 * the two readings of an hour that clocks repeat. `workers` may be NULL. Returns NULL if memory ran
 * out. */
struct extraction *extraction_create(const struct sampler_state *state, const struct batch *batch,
                                     uint64_t previous_ms, const riffle_allocator *allocator,
                                     const riffle_workers *workers);
void extraction_free(struct extraction *extraction);

/* How the batch's fields are read. */
struct field_context extraction_context(const struct sampler_state *state,
                                        const struct batch *batch);

/* Where extraction_next_key() has got to. Starts zeroed. */
struct key_cursor {
    size_t task;
    size_t offset;
};

enum {
    NO_KEY = UINT16_MAX /* in place of the length that comes before each key */
};

/* With `by`, gives each item's key in turn. An item that has none has NULL data. */
static inline struct span extraction_next_key(const struct extraction *extraction,
                                              struct key_cursor *cursor) {
    while (cursor->offset == extraction->keys[cursor->task].length)
        *cursor = (struct key_cursor){cursor->task + 1, 0};
    const char *at = extraction->keys[cursor->task].data + cursor->offset;
    uint16_t length;
    memcpy(&length, at, sizeof length);
    struct span key =
        length == NO_KEY ? (struct span){0} : (struct span){at + sizeof length, length};
    cursor->offset += sizeof length + key.length;
    return key;
}

void extraction_drop_keys(struct extraction *extraction);

#endif
