/* An entry of a reservoir: a copy of an item, and its position in the stream. */
#ifndef CORE_RESERVOIR_ENTRY_H
#define CORE_RESERVOIR_ENTRY_H

#include "core/base.h"

enum {
    ENTRY_INLINE_BYTES = 16
};

struct shared_bytes {
    size_t references; /* not atomic: only an insert uses it, and from one task at a time */
    char data[];
};

/* It can be moved by assignment. A zeroed one owns nothing. */
struct reservoir_entry {
    uint64_t position;
    uint32_t length;
    uint8_t tag;
    union {
        char bytes[ENTRY_INLINE_BYTES];
        struct shared_bytes *shared; /* for a longer item */
    };
};

static inline bool entry_is_inline(const struct reservoir_entry *entry) {
    return entry->length <= ENTRY_INLINE_BYTES;
}

/* The bytes that an entry allocates for an item of this length. */
static inline uint64_t entry_memory(uint64_t length) {
    return length > ENTRY_INLINE_BYTES ? sizeof(struct shared_bytes) + length : 0;
}

/* Copies the item. Returns false, and leaves a zeroed entry, when out of memory. */
static inline bool entry_init(struct reservoir_entry *entry, riffle_item item, uint64_t position,
                              const riffle_allocator *allocator) {
    *entry = (struct reservoir_entry){.position = position, .length = item.length, .tag = item.tag};
    if (entry_is_inline(entry)) {
        if (item.length > 0)
            memcpy(entry->bytes, item.data, item.length);
        return true;
    }
    entry->shared = allocator_alloc(allocator, sizeof *entry->shared + item.length);
    if (!entry->shared) {
        *entry = (struct reservoir_entry){0};
        return false;
    }
    entry->shared->references = 1;
    memcpy(entry->shared->data, item.data, item.length);
    return true;
}

/* A second entry for the same bytes. Each must be released. */
static inline struct reservoir_entry entry_share(const struct reservoir_entry *entry) {
    if (!entry_is_inline(entry))
        entry->shared->references++;
    return *entry;
}

static inline void entry_release(const struct reservoir_entry *entry,
                                 const riffle_allocator *allocator) {
    if (!entry_is_inline(entry) && --entry->shared->references == 0)
        allocator_free(allocator, entry->shared, sizeof *entry->shared + entry->length);
}

/* Borrowed until the entry is moved or released. Its data is never NULL. */
static inline riffle_item entry_item(const struct reservoir_entry *entry) {
    return (riffle_item){entry_is_inline(entry) ? entry->bytes : entry->shared->data, entry->length,
                         entry->tag};
}

#endif
