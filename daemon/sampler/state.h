/* What a sampler holds. It has no lock of its own: sampler.h says who may touch it when. */
#ifndef DAEMON_SAMPLER_STATE_H
#define DAEMON_SAMPLER_STATE_H

#include "core/questions/timeline.h"
#include "daemon/base/clock.h"
#include "daemon/base/map.h"
#include "proto/field/selector.h"
#include "proto/request/spec.h"

#include <stdatomic.h>

enum {
    KEY_MAX_LENGTH = 256
};

/* The sample of one stream: of all items, or of those with one key. */
struct part {
    riffle_sampler *core;
    struct timeline timeline; /* empty for the kinds that take no `last` */
};

struct keyed_part {
    struct map_entry entry;
    struct part part;
    riffle_stats counted; /* what the state's totals include for it */
    uint32_t group;       /* while a batch is grouped by key: its number there, from 1 */
    char key[];
};

/* The `by` or `weight` of a spec. */
struct item_field {
    struct selector selector;
    char text[];
};

/* A place between two messages of a Kafka partition's log. */
struct checkpoint {
    uint64_t next_offset;
    uint64_t last_digest; /* of the message just before it, or 0 if that is not known */
};

/* The stretch of such a log that has gone in. All is 0 in a sampler that is pushed to. */
struct log_range {
    uint64_t first_offset;
    struct checkpoint end;
    uint64_t whole_from; /* the `seen` since which no message has been missed */
    bool from_start;     /* nothing is missing before that either */
};

/* What the states of all samplers share. */
struct state_env {
    riffle_workers workers;
    const struct clock *clock;
};

struct sampler_state {
    const struct state_env *env;
    const riffle_allocator *allocator;
    struct spec spec;
    riffle_seed seed;
    struct item_field *by;
    struct item_field *weight;

    struct part whole;
    struct map keys;
    struct map producers;
    uint64_t unkeyed;
    uint64_t skipped; /* items of streams that had no valid weight */
    uint64_t dropped; /* datagrams */
    struct log_range log;

    atomic_uint_least64_t keys_retained;
    atomic_uint_least64_t keys_memory;
};

/* A copy of a state's counts, which can be read without its lock. */
struct state_summary {
    riffle_stats stats; /* `seen` is of the whole; the other two count the keys too */
    uint64_t skipped;
    uint64_t unkeyed;
    uint64_t keys;
    uint64_t next_offset;
    uint64_t dropped;
};

/* Leaves it without a spec, to be created or loaded. It borrows both arguments. */
void state_init(struct sampler_state *state, const struct state_env *env,
                const riffle_allocator *allocator);

/* Copies the spec. If this fails for want of memory, the state can only be freed. */
bool state_create(struct sampler_state *state, const struct spec *spec, riffle_seed seed);

void state_free(struct sampler_state *state);

struct state_summary state_summarize(const struct sampler_state *state);

static inline struct keyed_part *keyed_part_of(struct map_entry *entry) {
    return entry ? CONTAINER_OF(entry, struct keyed_part, entry) : NULL;
}

static inline bool state_has_fields(const struct sampler_state *state) {
    return state->by || state->weight;
}

/* Whether an item with a new key would go without a sampler of its own. */
static inline bool state_keys_are_full(const struct sampler_state *state) {
    return state->keys.count >= state->spec.max_keys;
}

/* Whether a reply can show the key as it is. */
bool key_is_valid(struct span key);

/* The rest are for inserting into a state, and for loading one. */

/* Sets the spec's `by` or `weight`, and the member of that name. */
riffle_status state_set_field(struct sampler_state *state, bool is_weight, struct span text);

riffle_config state_core_config(const struct sampler_state *state);

/* It has no core yet, and is in no map. Returns NULL if memory ran out. */
struct keyed_part *keyed_part_new(const struct sampler_state *state, struct span key);

/* Frees a map of them, and its parts. */
void keyed_parts_free(const struct sampler_state *state, struct map *keys);

/* Brings the state's totals up to date with this part. */
void keyed_part_count(struct sampler_state *state, struct keyed_part *keyed);

#endif
