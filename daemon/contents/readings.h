/*
 * A minibatch's items, and the weights and keys that their fields give. Reading them needs only the
 * contents' spec, so it need not wait for the writer's turn.
 */
#ifndef DAEMON_CONTENTS_READINGS_H
#define DAEMON_CONTENTS_READINGS_H

#include "daemon/contents/contents.h"
#include "proto/buffer.h"
#include "proto/intake/item_list.h"

struct readings {
    size_t count;
    riffle_item *items; /* borrowed from the list */
    double *weights;    /* NULL without `weight`; negative for an item that has no valid one */

    const riffle_allocator *allocator;
    size_t size;
    size_t tasks;
    struct buffer keys[]; /* each task's, end to end */
};

/* The item list must be sealed. `workers` may be NULL. Returns NULL if memory ran out. */
struct readings *readings_take(const struct contents *contents, const struct item_list *list,
                               const riffle_workers *workers);
void readings_free(struct readings *readings);

/* Where readings_next_key() has got to. Starts zeroed. */
struct key_cursor {
    size_t task;
    size_t offset;
};

enum {
    NO_KEY = UINT16_MAX /* in place of the length that comes before each key */
};

/* With `by`, gives each item's key in turn. An item that has none has NULL data. */
static inline struct span readings_next_key(const struct readings *readings,
                                            struct key_cursor *cursor) {
    while (cursor->offset == readings->keys[cursor->task].length)
        *cursor = (struct key_cursor){cursor->task + 1, 0};
    const char *at = readings->keys[cursor->task].data + cursor->offset;
    uint16_t length;
    memcpy(&length, at, sizeof length);
    struct span key =
        length == NO_KEY ? (struct span){0} : (struct span){at + sizeof length, length};
    cursor->offset += sizeof length + key.length;
    return key;
}

void readings_drop_keys(struct readings *readings);

#endif
