#include "daemon/sampler/grouping.h"

#include "core/copy.h"
#include "core/random/rng.h"
#include "proto/request/fields.h"

enum {
    PREFETCH_DISTANCE = 8
};

static bool refuse_weight(const struct sampler_state *state, riffle_item item, size_t index,
                          struct error *error) {
    struct span start = field_excerpt((struct span){item.data, item.length});
    return error_set(error, ERROR_BAD_REQUEST,
                     "item %zu has no weight: its field \"%s\" must be a finite number, 0 or more. "
                     "Nothing was added. The item starts: %.*s",
                     index + 1, state->spec.weight, SPAN_ARGS(start));
}

/* Keys are numbered as they first appear, and the number gives each a seed of its own. */
static struct keyed_part *add_key(struct grouping *grouping, const struct sampler_state *state,
                                  struct span key) {
    riffle_config config = state_core_config(state);
    riffle_seed number = riffle_seed_from(state->keys.count + grouping->new_keys.count);
    config.seed = seed_combine(&number, &state->seed);
    struct keyed_part *keyed = NULL;
    if (map_reserve(&grouping->new_keys, grouping->new_keys.count + 1))
        keyed = keyed_part_new(state, key);
    if (!keyed)
        return NULL;
    map_add(&grouping->new_keys, &keyed->entry);
    return riffle_create(&config, &keyed->part.core) == RIFFLE_OK ? keyed : NULL;
}

/* Leaves *part NULL if the key cannot have one. Returns false if memory ran out. */
static bool find_part(struct grouping *grouping, const struct sampler_state *state, struct span key,
                      struct keyed_part **part) {
    *part = keyed_part_of(map_find(&state->keys, key));
    if (!*part)
        *part = keyed_part_of(map_find(&grouping->new_keys, key));
    if (*part || state->keys.count + grouping->new_keys.count >= state->spec.max_keys ||
        !key_is_valid(key))
        return true;
    *part = add_key(grouping, state, key);
    return *part != NULL;
}

/* Drops the items without a weight, and with `parts`, finds the part of each of the others. */
static bool classify(struct grouping *grouping, const struct sampler_state *state,
                     struct keyed_part **parts, bool may_skip, struct error *error) {
    struct extraction *extraction = grouping->extraction;
    riffle_item *items = extraction->items;
    double *weights = extraction->weights;
    struct key_cursor cursor = {0};
    size_t kept = 0;
    for (size_t i = 0; i < extraction->count; i++) {
        struct span key = {0};
        if (parts) { /* keyed items are copied next, and may still be in another core's cache */
            prefetch_item(items[min_u64(i + PREFETCH_DISTANCE, extraction->count - 1)]);
            key = extraction_next_key(extraction, &cursor);
            parts[kept] = NULL;
        }
        if (weights) {
            if (weights[i] < 0 && !may_skip)
                return refuse_weight(state, items[i], i, error);
            if (weights[i] < 0)
                continue;
            weights[kept] = weights[i];
        }
        if (key.data && !find_part(grouping, state, key, &parts[kept]))
            return error_no_memory(error);
        grouping->keyless += parts && !key.data;
        if (extraction->times_ms)
            extraction->times_ms[kept] = extraction->times_ms[i];
        items[kept++] = items[i];
    }
    extraction->count = kept;
    extraction_drop_keys(extraction);
    return true;
}

static void date_items(struct grouping *grouping, const struct sampler_state *state,
                       const struct batch *batch) {
    const struct extraction *extraction = grouping->extraction;
    uint64_t now_ms = state_now_ms(state);
    uint64_t arrival_ms = clock_shift_ms(batch->time_ms, clock_skew_ms(state->env->clock));
    grouping->retract_to_ms =
        event_clock_advance(&grouping->clock, extraction->times_ms, extraction->count,
                            min_u64(arrival_ms, now_ms), now_ms);
}

/* A counting sort. The sorted items, weights and times follow the groups, in the same block. */
static void fill_groups(struct grouping *grouping, struct keyed_part *const *parts) {
    const struct extraction *extraction = grouping->extraction;
    struct group *groups = grouping->groups;
    memset(groups, 0, grouping->group_count * sizeof *groups);
    for (size_t i = 0; i < extraction->count; i++) {
        if (parts[i]) {
            groups[parts[i]->group - 1].part = &parts[i]->part;
            groups[parts[i]->group - 1].minibatch.count++;
        }
    }

    riffle_item *items = (void *)(groups + grouping->group_count);
    double *weights = (void *)(items + extraction->count);
    uint64_t *times_ms = (void *)(weights + (extraction->weights ? extraction->count : 0));
    for (size_t i = 0, start = 0; i < grouping->group_count; i++) {
        size_t count = groups[i].minibatch.count;
        groups[i].minibatch = (struct minibatch){
            .items = items + start, .weights = extraction->weights ? weights + start : NULL};
        groups[i].times_ms = extraction->times_ms ? times_ms + start : NULL;
        start += count;
    }

    for (size_t i = 0; i < extraction->count; i++) {
        if (!parts[i])
            continue;
        struct minibatch *minibatch = &groups[parts[i]->group - 1].minibatch;
        size_t place = (size_t)(minibatch->items - items) + minibatch->count++;
        items[place] = extraction->items[i];
        minibatch->bytes += items[place].length;
        if (extraction->weights)
            weights[place] = extraction->weights[i];
        if (extraction->times_ms)
            times_ms[place] = extraction->times_ms[i];
    }
}

static bool make_groups(struct grouping *grouping, const struct sampler_state *state,
                        struct keyed_part *const *parts) {
    const struct extraction *extraction = grouping->extraction;
    uint32_t count = 0;
    for (size_t i = 0; i < extraction->count; i++) {
        if (!parts[i])
            grouping->unkeyed++;
        else if (parts[i]->group == 0)
            parts[i]->group = ++count;
    }
    if (count == 0)
        return true;

    size_t item_size = sizeof(riffle_item) + (extraction->weights ? sizeof(double) : 0) +
                       (extraction->times_ms ? sizeof(uint64_t) : 0);
    grouping->groups_size = count * sizeof(struct group) + extraction->count * item_size;
    grouping->groups = allocator_alloc(state->allocator, grouping->groups_size);
    if (grouping->groups) {
        grouping->group_count = count;
        fill_groups(grouping, parts);
    }
    for (size_t i = 0; i < extraction->count; i++)
        if (parts[i])
            parts[i]->group = 0;
    return grouping->groups != NULL;
}

bool grouping_create(struct grouping *grouping, const struct sampler_state *state,
                     struct extraction *extraction, const struct batch *batch,
                     struct error *error) {
    *grouping = (struct grouping){extraction, .new_keys = {.allocator = state->allocator},
                                  .clock = state->clock};
    size_t parts_size = batch->items.count * sizeof(struct keyed_part *);
    struct keyed_part **parts = NULL;
    if (!extraction || (state->spec.by && !(parts = allocator_alloc(state->allocator, parts_size))))
        return error_no_memory(error);

    bool valid = classify(grouping, state, parts, batch->may_skip, error);
    if (valid && extraction->times_ms)
        date_items(grouping, state, batch);
    bool grouped = valid && (!parts || make_groups(grouping, state, parts));
    allocator_free(state->allocator, (void *)parts, parts_size);
    return grouped || error_no_memory(error);
}

void grouping_free(struct grouping *grouping, const struct sampler_state *state) {
    keyed_parts_free(state, &grouping->new_keys);
    allocator_free(state->allocator, grouping->groups, grouping->groups_size);
    extraction_free(grouping->extraction);
}
