#include "daemon/sampler/grouping.h"

#include "core/copy.h"
#include "proto/request/fields.h"

enum {
    PREFETCH_DISTANCE = 8,
    PARALLEL_ITEMS = 8192,
};

static bool refuse_weight(const struct sampler_state *state, riffle_item item, size_t index,
                          struct error *error) {
    struct span start = field_excerpt((struct span){item.data, item.length});
    return error_set(error, ERROR_BAD_REQUEST,
                     "item %zu has no weight: its field \"%s\" must be a finite number, 0 or more. "
                     "Nothing was added. The item starts: %.*s",
                     index + 1, state->spec.weight, SPAN_ARGS(start));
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
        }
        if (weights) {
            if (weights[i] < 0 && !may_skip)
                return refuse_weight(state, items[i], i, error);
            if (weights[i] < 0)
                continue;
            weights[kept] = weights[i];
        }
        if (parts && !key_admission_find(&grouping->admission, state, key, &parts[kept]))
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

/* The items in the order of their groups. The arrays that the batch has no use for are NULL. */
struct sorted_items {
    riffle_item *items;
    double *weights;
    uint64_t *times_ms;
    uint64_t *positions;
};

/* They follow the groups, in the same block. */
static struct sorted_items place_arrays(const struct grouping *grouping, bool has_positions) {
    const struct extraction *extraction = grouping->extraction;
    riffle_item *items = (void *)(grouping->groups + grouping->group_count);
    double *weights = (void *)(items + extraction->count);
    uint64_t *times_ms = (void *)(weights + (extraction->weights ? extraction->count : 0));
    uint64_t *positions = times_ms + (extraction->times_ms ? extraction->count : 0);
    return (struct sorted_items){items, extraction->weights ? weights : NULL,
                                 extraction->times_ms ? times_ms : NULL,
                                 has_positions ? positions : NULL};
}

/* Gives each group its stretch of the arrays, with nothing in it yet. */
static void open_groups(struct grouping *grouping, struct keyed_part *const *parts,
                        struct sorted_items sorted) {
    struct group *groups = grouping->groups;
    memset(groups, 0, grouping->group_count * sizeof *groups);
    for (size_t i = 0; i < grouping->extraction->count; i++) {
        if (parts[i]) {
            groups[parts[i]->group - 1].part = &parts[i]->part;
            groups[parts[i]->group - 1].minibatch.count++;
        }
    }
    for (size_t i = 0, start = 0; i < grouping->group_count; i++) {
        size_t count = groups[i].minibatch.count;
        groups[i].core = groups[i].part->core;
        groups[i].minibatch =
            (struct minibatch){.items = sorted.items + start,
                               .prefixes = sorted.positions ? sorted.positions + start : NULL,
                               .weights = sorted.weights ? sorted.weights + start : NULL};
        groups[i].times_ms = sorted.times_ms ? sorted.times_ms + start : NULL;
        start += count;
    }
}

/* A counting sort. */
static void fill_groups(struct grouping *grouping, const struct sampler_state *state,
                        struct keyed_part *const *parts) {
    const struct extraction *extraction = grouping->extraction;
    struct sorted_items sorted = place_arrays(grouping, state_has_partition(state));
    uint64_t seen = riffle_get_stats(state->whole.core).seen;
    open_groups(grouping, parts, sorted);
    for (size_t i = 0; i < extraction->count; i++) {
        if (!parts[i])
            continue;
        struct minibatch *minibatch = &grouping->groups[parts[i]->group - 1].minibatch;
        size_t place = (size_t)(minibatch->items - sorted.items) + minibatch->count++;
        sorted.items[place] = extraction->items[i];
        minibatch->bytes += extraction->items[i].length;
        if (sorted.weights)
            sorted.weights[place] = extraction->weights[i];
        if (sorted.times_ms)
            sorted.times_ms[place] = extraction->times_ms[i];
        if (sorted.positions)
            sorted.positions[place] = seen + i + 1;
    }
}

static bool make_groups(struct grouping *grouping, const struct sampler_state *state,
                        struct keyed_part *const *parts) {
    const struct extraction *extraction = grouping->extraction;
    uint32_t count = 0;
    for (size_t i = 0; i < extraction->count; i++) {
        grouping->unkeyed += !parts[i] || key_class_is_hidden(parts[i]->key_class);
        if (parts[i] && parts[i]->group == 0)
            parts[i]->group = ++count;
    }
    if (count == 0)
        return true;

    size_t item_size = sizeof(riffle_item) + (extraction->weights ? sizeof(double) : 0) +
                       (extraction->times_ms ? sizeof(uint64_t) : 0) +
                       (state_has_partition(state) ? sizeof(uint64_t) : 0);
    grouping->groups_size = count * sizeof(struct group) + extraction->count * item_size;
    grouping->groups = allocator_alloc(state->allocator, grouping->groups_size);
    if (grouping->groups) {
        grouping->group_count = count;
        fill_groups(grouping, state, parts);
        return true;
    }
    for (size_t i = 0; i < extraction->count; i++)
        if (parts[i])
            parts[i]->group = 0;
    return false;
}

bool grouping_create(struct grouping *grouping, const struct sampler_state *state,
                     struct extraction *extraction, const struct batch *batch,
                     struct error *error) {
    *grouping = (struct grouping){extraction, .admission = key_admission_begin(state),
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

const riffle_workers *grouping_workers(const struct grouping *grouping,
                                       const struct sampler_state *state) {
    return grouping->extraction->count >= PARALLEL_ITEMS ? &state->env->workers : NULL;
}

void grouping_free(struct grouping *grouping, struct sampler_state *state) {
    for (size_t i = 0; i < grouping->group_count; i++)
        group_key(&grouping->groups[i])->group = 0;
    key_admission_end(&grouping->admission, state);
    allocator_free(state->allocator, grouping->groups, grouping->groups_size);
    extraction_free(grouping->extraction);
}
