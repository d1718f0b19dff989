#include "proto/otlp/names.h"

#include <sys/random.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum {
    FIRST_NAMES = 64,
    MAX_NAMES = 1 << 28,
    BUCKETS_PER_NAME = 4,
};

/* Senders choose the names, so the hash is salted. */
void member_names_init(struct member_names *names, const riffle_allocator *allocator) {
    *names = (struct member_names){.allocator = allocator};
    if (getrandom(&names->salt, sizeof names->salt, GRND_NONBLOCK) != sizeof names->salt)
        names->salt = (uintptr_t)names;
}

/* The buckets follow the stack, in one allocation. */
static size_t size_for(size_t capacity) {
    return capacity * (sizeof(struct member_name) + BUCKETS_PER_NAME * sizeof(uint32_t));
}

void member_names_free(struct member_names *names) {
    allocator_free(names->allocator, names->stack, size_for(names->capacity));
}

static void fill_buckets(struct member_names *names) {
    names->buckets = (uint32_t *)(names->stack + names->capacity);
    names->bucket_mask = names->capacity * BUCKETS_PER_NAME - 1;
    memset(names->buckets, 0, (names->bucket_mask + 1) * sizeof *names->buckets);
    for (uint32_t i = 0; i < names->count; i++) {
        uint32_t *bucket = &names->buckets[names->stack[i].hash & names->bucket_mask];
        names->stack[i].older = *bucket;
        *bucket = i + 1;
    }
}

bool member_names_grow(struct member_names *names) {
    size_t capacity = names->capacity > 0 ? 2 * names->capacity : FIRST_NAMES;
    struct member_name *stack = NULL;
    if (!names->failed && capacity <= MAX_NAMES)
        stack = allocator_resize(names->allocator, names->stack, size_for(names->capacity),
                                 size_for(capacity));
    names->failed = !stack;
    if (!stack)
        return false;
    names->stack = stack;
    names->capacity = capacity;
    fill_buckets(names);
    return true;
}

uint64_t member_names_hash(const struct member_names *names, struct span name) {
    return XXH3_64bits_withSeed(name.data, name.length, names->salt);
}

void member_names_drop(struct member_names *names, size_t first) {
    for (size_t i = names->count; i > first; i--)
        names->buckets[names->stack[i - 1].hash & names->bucket_mask] = names->stack[i - 1].older;
    names->count = first;
}
