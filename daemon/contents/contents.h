/* What a sampler holds. It has no lock of its own: sampler.h says who may touch it when. */
#ifndef DAEMON_CONTENTS_CONTENTS_H
#define DAEMON_CONTENTS_CONTENTS_H

#include "core/questions/timeline.h"
#include "daemon/base/clock.h"
#include "daemon/base/map.h"
#include "daemon/samplers/spec.h"
#include "proto/field/selector.h"

#include <stdatomic.h>

enum {
    KEY_MAX_LENGTH = 256
};

/* What all contents share. */
struct contents_env {
    const riffle_allocator *allocator;
    riffle_workers workers;
    const struct clock *clock;
};

/* The sample of one stream: of all items, or of those with one key. */
struct part {
    riffle_sampler *core;
    struct timeline timeline; /* empty for the kinds that take no `last` */
};

struct keyed_part {
    struct map_entry entry;
    struct part part;
    riffle_stats counted; /* its share of the contents' totals */
    uint32_t share;       /* the writer's scratch: its place in an insert, from 1 */
    char key[];
};

/* The `by` or `weight` of a spec. */
struct item_field {
    struct selector selector;
    char text[];
};

/* The stretch of a Kafka partition's log that has gone in. */
struct log_position {
    uint64_t next_offset; /* 0 if nothing has, as in every sampler that is pushed to */
    uint64_t whole_from;  /* the `seen` since which no message has been missed */
    bool from_start;      /* nothing is missing before that either */
};

struct contents {
    const struct contents_env *env;
    struct spec spec;
    riffle_seed seed;
    struct item_field *by;
    struct item_field *weight;

    struct part whole;
    struct map keys;
    struct map producers;
    uint64_t unkeyed;
    uint64_t skipped; /* items of streams that had no valid weight */
    struct log_position position;

    atomic_uint_least64_t keys_retained;
    atomic_uint_least64_t keys_memory;
};

/* Leaves it without a spec, for contents_create() or contents_decode(). */
void contents_init(struct contents *contents, const struct contents_env *env);

/* Copies the spec. If this fails for want of memory, the contents are fit only to be freed. */
bool contents_create(struct contents *contents, const struct spec *spec, riffle_seed seed);
void contents_free(struct contents *contents);

/* `seen` is of the whole; the other two count the keys too. */
riffle_stats contents_stats(const struct contents *contents);

static inline struct keyed_part *keyed_part_of(struct map_entry *entry) {
    return entry ? CONTAINER_OF(entry, struct keyed_part, entry) : NULL;
}

static inline bool contents_read_fields(const struct contents *contents) {
    return contents->by || contents->weight;
}

/* Whether an item with a new key would go without a sampler of its own. */
static inline bool contents_keys_are_full(const struct contents *contents) {
    return contents->keys.count >= contents->spec.max_keys;
}

/* The rest are for the files of this folder. */

/* Sets the spec's `by` or `weight`, and the member of that name. */
riffle_status contents_set_field(struct contents *contents, bool is_weight, struct span text);

riffle_config contents_core_config(const struct contents *contents);

/* It has no core yet, and is in no map. Returns NULL if memory ran out. */
struct keyed_part *keyed_part_new(const struct contents *contents, struct span key);

/* Frees a map of them, and its parts. */
void keyed_parts_free(const struct contents *contents, struct map *keys);

/* Brings the contents' totals up to date with it. */
void keyed_part_count(struct contents *contents, struct keyed_part *keyed);

/* Whether a reply can show the key as it is. */
bool key_is_valid(struct span key);

#endif
