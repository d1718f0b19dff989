/*
 * The member names of the JSON objects that are being written, so that none gets a name twice. It
 * is a hash table and also a stack: an inner object's names lie on top, and go when it ends.
 *
 * A name is known only by a salted 64-bit hash. Should two ever share one, the later is renamed
 * without need, and nothing is lost.
 */
#ifndef PROTO_OTLP_NAMES_H
#define PROTO_OTLP_NAMES_H

#include "core/base.h"

/* Links count from 1, so that 0 is none. */
struct member_name {
    uint64_t hash;
    uint32_t older; /* the next in its bucket */
};

struct member_names {
    const riffle_allocator *allocator;
    struct member_name *stack;
    uint32_t *buckets; /* the newest name of each */
    size_t count;
    size_t capacity;
    size_t bucket_mask;
    uint64_t salt;
    bool failed; /* memory ran out, so some names were not noted */
};

enum name_claim {
    NAME_NEW,
    NAME_SHADOWS, /* it is new to this object, but lies lower in the stack too */
    NAME_TAKEN,
};

void member_names_init(struct member_names *names, const riffle_allocator *allocator);
void member_names_free(struct member_names *names);
bool member_names_grow(struct member_names *names);

uint64_t member_names_hash(const struct member_names *names, struct span name);

/* Adds a name, unless it is among those from index `first` on. */
static inline enum name_claim member_names_claim(struct member_names *names, size_t first,
                                                 uint64_t hash) {
    if (names->count == names->capacity && !member_names_grow(names))
        return NAME_NEW;
    uint32_t *bucket = &names->buckets[hash & names->bucket_mask];
    uint32_t found = *bucket;
    while (found > 0 && names->stack[found - 1].hash != hash)
        found = names->stack[found - 1].older;
    if (found > first)
        return NAME_TAKEN;
    names->stack[names->count++] = (struct member_name){hash, *bucket};
    *bucket = (uint32_t)names->count;
    return found > 0 ? NAME_SHADOWS : NAME_NEW;
}

/* Forgets the names from index `first` on. */
void member_names_drop(struct member_names *names, size_t first);

#endif
