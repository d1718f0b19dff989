/* What a sampler holds. It has no lock of its own: sampler.h says who may touch it when. */
#ifndef DAEMON_SAMPLER_STATE_H
#define DAEMON_SAMPLER_STATE_H

#include "core/questions/timeline.h"
#include "daemon/base/clock.h"
#include "daemon/base/map.h"
#include "daemon/sampler/aliases.h"
#include "daemon/sampler/event_clock.h"
#include "daemon/sampler/field_settings.h"
#include "daemon/sampler/key_name.h"

#include <stdatomic.h>

/* The lengths of all the items that a part was given, whether it kept them or not. */
struct offered {
    uint64_t bytes;
    double recent_length; /* a moving mean */
};

/* The sample of one stream: of all items, or of those with one key. */
struct part {
    riffle_sampler *core;
    struct timeline timeline; /* a key's is empty for the kinds that take no `last` */
    struct offered offered;   /* only with a budget */
};

struct keyed_part {
    struct map_entry entry;
    struct part part;
    uint64_t unprefixed;    /* its first items, from format 1, carry no position in the whole */
    uint64_t last_position; /* none of its items is later in the whole; only if it is sliding */
    struct alias_values *alias_values; /* in the same block; NULL unless it is an automatic key */
    enum key_class key_class;
    riffle_stats counted; /* what the state's totals include for it */
    uint32_t group;       /* while a batch is grouped by key: its number there, from 1 */
    char key[];
};

struct key_census {
    uint32_t parts[KEY_CLASS_COUNT];
    uint64_t made; /* all the visible keys that there have been */
};

static inline uint64_t key_census_visible(const struct key_census *census) {
    uint64_t count = 0;
    for (enum key_class key_class = 0; !key_class_is_hidden(key_class); key_class++)
        count += census->parts[key_class];
    return count;
}

/* Datagrams that were lost on their way to a sampler. */
struct drops {
    uint64_t count;
    uint64_t last_seen; /* the sampler's `seen`, and its time, at the latest loss */
    uint64_t last_ms;   /* by the wall clock */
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
    struct spec spec; /* it owns the texts */
    riffle_seed seed;
    struct field_settings *fields; /* NULL if inserts read none */
    const char *columns; /* from the first rows that came, or NULL; it never changes after that */

    struct part whole;
    struct map keys; /* with the hidden parts */
    struct key_census census;
    struct aliases aliases;
    uint64_t retired_on_day; /* when idle keys were last looked for */
    uint64_t covered_after;  /* the keys lack some of the items up to this position */
    uint64_t unprefixed;     /* the first items, from format 1; no more than covered_after */
    struct map producers;
    uint64_t unkeyed;
    uint64_t skipped;         /* items of streams that had no valid weight */
    struct event_clock clock; /* with `time` */
    struct drops drops;
    struct log_range log;

    atomic_uint_least64_t keys_retained;
    atomic_uint_least64_t keys_memory;
};

/* A copy of a state's counts, which can be read without its lock. */
struct state_summary {
    riffle_stats stats; /* `seen` is of the whole; the other two count the keys too */
    uint64_t skipped;
    uint64_t unkeyed;
    uint64_t keys; /* the visible ones */
    uint64_t next_offset;
    uint64_t dropped;
    struct stamp_counts stamps;
    uint64_t oldest_ms; /* as its timelines have them; 0 if not known */
    uint64_t newest_ms;
};

/* Leaves it without a spec, to be created or loaded. It borrows both arguments. */
void state_init(struct sampler_state *state, const struct state_env *env,
                const riffle_allocator *allocator);

/* Copies the spec. If this fails, the state can only be freed. */
bool state_create(struct sampler_state *state, const struct spec *spec, riffle_seed seed,
                  struct error *error);

void state_free(struct sampler_state *state);

struct state_summary state_summarize(const struct sampler_state *state);

static inline struct keyed_part *keyed_part_of(struct map_entry *entry) {
    return entry ? CONTAINER_OF(entry, struct keyed_part, entry) : NULL;
}

/* The most items that a question can cover. */
static inline uint64_t state_window(const struct sampler_state *state) {
    return state->spec.window > 0 ? state->spec.window : UINT64_MAX;
}

/* The names of the cells of its rows, or NULL. */
static inline const char *state_columns(const struct sampler_state *state) {
    return state->spec.columns ? state->spec.columns : state->columns;
}

/*
 * Timelines hold arrivals by the daemon's clock, but stamps by the wall clock. These give the time
 * now as this state's timelines would, and what to add to theirs to get the wall clock's.
 */
uint64_t state_now_ms(const struct sampler_state *state);
int64_t state_skew_ms(const struct sampler_state *state);

static inline bool state_has_retired_keys(const struct sampler_state *state) {
    return state->census.made > key_census_visible(&state->census);
}

/* Whether a key that has no part may have had items all the same. */
static inline bool state_has_refused_keys(const struct sampler_state *state) {
    const uint32_t *parts = state->census.parts;
    bool is_full = key_census_visible(&state->census) >= state->spec.max_keys;
    bool fell_back = parts[KEY_FALLBACK] + parts[KEY_ERROR_FALLBACK] + parts[KEY_OVERFLOW] +
                         parts[KEY_ERROR_OVERFLOW] >
                     0;
    return (is_full && state->unkeyed > 0) || (spec_has_auto_keys(&state->spec) && fell_back) ||
           state_has_retired_keys(state);
}

/* Whether keys.h applies: every item goes to one of the keyed parts, with its position. */
static inline bool state_has_partition(const struct sampler_state *state) {
    return state->spec.by && state->spec.kind == RIFFLE_SLIDING;
}

/* Whether its keys also have aliases, and retire. */
static inline bool state_has_auto_parts(const struct sampler_state *state) {
    return state_has_partition(state) && spec_has_auto_keys(&state->spec);
}

/* The rest are for inserting into a state, and for loading one. */

/* Copies a text that the state is to own. Returns NULL if memory ran out. */
const char *state_copy_text(const struct sampler_state *state, struct span text);
void state_free_text(const struct sampler_state *state, const char *text);

/* Once the spec has its texts. */
bool state_compile_fields(struct sampler_state *state, struct error *error);

riffle_config state_core_config(const struct sampler_state *state);

/* The size of a new key's sampler. */
uint64_t state_first_key_size(const struct sampler_state *state);

/* It has no core yet, and is in no map. Returns NULL if memory ran out. */
struct keyed_part *keyed_part_new(const struct sampler_state *state, struct span key);

/* These take the parts out of the state's totals too. The second frees the map as well. */
void keyed_part_free(struct sampler_state *state, struct keyed_part *keyed);
void keyed_parts_free(struct sampler_state *state, struct map *keys);

/* Brings the state's totals up to date with this part. */
void keyed_part_count(struct sampler_state *state, struct keyed_part *keyed);

#endif
