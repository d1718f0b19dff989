/*
 * The whole sampler and each key's smallest size come first. Errors may take half of the rest, and
 * each side may use what the other leaves. Within a side, keys are allowed bytes in proportion to
 * the root of their counts, and one that needs less leaves the difference to the others.
 */
#include "daemon/sampler/budget.h"

#include <math.h>

enum {
    MIN_KEY_SIZE = 8,
    RARE_KEY_WEIGHT = 100, /* added to the root, so that a rare key stays whole */
    LEVEL_BISECTIONS = 48,

    /* In parts of the budget: */
    REVIEW_STEPS = 256,   /* sizes are reviewed each time one of these has been offered */
    HEADROOM_PARTS = 32,  /* left free for what arrives between reviews */
    LEAST_ROOM_PARTS = 8, /* keys share this much even if the rest leaves them nothing */
    RELIEF_PARTS = 12,    /* of the room; shrinking frees this much more, so that it is rare */
    LEAST_CUT_PARTS = 16, /* of a size, for the same reason */

    OFFERED_ITEM_BYTES = 64,
    OFFERED_KEY_BYTES = 1024,
};

static uint64_t review_step(const struct sampler_state *state, uint64_t bytes, uint64_t items,
                            uint64_t keys) {
    return (bytes + items * OFFERED_ITEM_BYTES + keys * OFFERED_KEY_BYTES) /
           divide_up(state->spec.budget, REVIEW_STEPS);
}

static bool is_review_due(const struct sampler_state *state, const struct grouping *grouping,
                          const struct minibatch *whole) {
    uint64_t bytes = state->whole.offered.bytes;
    uint64_t seen = riffle_get_stats(state->whole.core).seen;
    return review_step(state, bytes, seen, state->census.made) !=
           review_step(state, bytes + whole->bytes, seen + whole->count,
                       grouping->admission.census.made);
}

/* How long the timelines are. What a seeded sampler picks must not depend on arrival times. */
static uint64_t find_span_ms(const struct sampler_state *state, const struct group *whole) {
    const struct timeline *timeline = &state->whole.timeline;
    if (state->spec.seeded && !state->spec.time)
        return UINT64_MAX;
    uint64_t first_ms = whole->times_ms ? whole->times_ms[0] : 0;
    uint64_t last_ms = whole->times_ms ? whole->times_ms[whole->minibatch.count - 1] : 0;
    if (timeline->count > 0)
        first_ms = timeline->marks[0].first_ms;
    return max_u64(max_u64(last_ms, timeline_newest_ms(timeline)), first_ms) - first_ms;
}

static void list_keys(struct budget_plan *plan, const struct map *keys,
                      const struct sampler_state *state, const struct grouping *grouping,
                      uint64_t span_ms) {
    static const struct minibatch NO_ITEMS;
    for (struct map_entry *entry = NULL; (entry = map_next(keys, entry));) {
        struct keyed_part *keyed = keyed_part_of(entry);
        const struct group *group = grouping_find(grouping, keyed);
        struct footprint footprint =
            footprint_of(state, &keyed->part, group ? &group->minibatch : &NO_ITEMS, span_ms);
        uint64_t bytes = footprint_bytes(&footprint, riffle_get_size(keyed->part.core));
        uint64_t least = min_u64(footprint_bytes(&footprint, MIN_KEY_SIZE), bytes);
        plan->allotments[plan->count++] =
            (struct allotment){keyed, footprint, least, .extra = bytes - least};
    }
}

/* Its extra bytes, if keys get `level` for each unit of weight. */
static uint64_t allowance(const struct allotment *allotment, double level) {
    double weight = sqrt(allotment->footprint.count) + RARE_KEY_WEIGHT;
    return (uint64_t)fmin((double)allotment->extra, level * weight);
}

/* Sums are of whole numbers, since the order of the keys differs from run to run. */
static uint64_t side_bytes(const struct budget_plan *plan, bool errors, double level) {
    uint64_t bytes = 0;
    for (size_t i = 0; i < plan->count; i++)
        if (key_class_has_errors(plan->allotments[i].keyed->key_class) == errors)
            bytes += allowance(&plan->allotments[i], level);
    return bytes;
}

/* The highest level at which the side fits the room. */
static double find_level(const struct budget_plan *plan, bool errors, uint64_t room) {
    double low = 0;
    double high = (double)room;
    for (int i = 0; i < LEVEL_BISECTIONS; i++) {
        double middle = (low + high) / 2;
        *(side_bytes(plan, errors, middle) <= room ? &low : &high) = middle;
    }
    return low;
}

static void choose_size(struct allotment *allotment, double level) {
    uint64_t extra = allowance(allotment, level);
    uint64_t size = riffle_get_size(allotment->keyed->part.core);
    if (extra == allotment->extra)
        return;
    uint64_t low = MIN_KEY_SIZE;
    for (uint64_t high = size - divide_up(size, LEAST_CUT_PARTS); low < high;) {
        uint64_t middle = high - (high - low) / 2;
        if (footprint_bytes(&allotment->footprint, middle) <= allotment->least + extra)
            low = middle;
        else
            high = middle - 1;
    }
    allotment->smaller_size = low < size ? low : 0;
}

static void share_out(struct budget_plan *plan, uint64_t room) {
    uint64_t for_errors = side_bytes(plan, true, INFINITY);
    uint64_t for_others = side_bytes(plan, false, INFINITY);
    if (for_errors + for_others <= room)
        return;
    room -= room / RELIEF_PARTS;
    for_errors = min_u64(for_errors, room - min_u64(for_others, room / 2));
    double error_level = find_level(plan, true, for_errors);
    double other_level = find_level(plan, false, room - for_errors);
    for (struct allotment *each = plan->allotments; each < plan->allotments + plan->count; each++)
        choose_size(each, key_class_has_errors(each->keyed->key_class) ? error_level : other_level);
}

/* The key's items, if the batch has any, are for the smaller sampler. */
static void direct_group(const struct allotment *allotment, const struct grouping *grouping) {
    struct group *group = grouping_find(grouping, allotment->keyed);
    if (group)
        group->core = allotment->other;
}

bool budget_plan_begin(struct budget_plan *plan, const struct sampler_state *state,
                       const struct grouping *grouping, const struct group *whole) {
    if (!is_review_due(state, grouping, &whole->minibatch))
        return true;
    const struct map *new_keys = &grouping->admission.new_keys;
    plan->allotments = allocator_alloc(state->allocator, (state->keys.count + new_keys->count) *
                                                             sizeof *plan->allotments);
    if (!plan->allotments)
        return false;
    uint64_t span_ms = find_span_ms(state, whole);
    list_keys(plan, &state->keys, state, grouping, span_ms);
    list_keys(plan, new_keys, state, grouping, span_ms);

    uint64_t budget = state->spec.budget;
    struct footprint footprint = footprint_of(state, &state->whole, &whole->minibatch, span_ms);
    uint64_t taken = budget / HEADROOM_PARTS + footprint_bytes(&footprint, state->spec.size);
    for (size_t i = 0; i < plan->count; i++)
        taken += plan->allotments[i].least;
    share_out(plan, max_u64(budget - min_u64(taken, budget), budget / LEAST_ROOM_PARTS));
    for (size_t i = 0; i < plan->count; i++)
        if (plan->allotments[i].smaller_size > 0)
            direct_group(&plan->allotments[i], grouping);
    return true;
}

uint64_t budget_plan_memory(const struct budget_plan *plan) {
    uint64_t bytes = 0;
    for (size_t i = 0; i < plan->count; i++) {
        const struct allotment *allotment = &plan->allotments[i];
        if (allotment->smaller_size > 0)
            bytes += footprint_bytes(&allotment->footprint, allotment->smaller_size);
    }
    return bytes;
}

bool budget_plan_prepare(struct budget_plan *plan, const struct grouping *grouping) {
    for (size_t i = 0; i < plan->count; i++) {
        struct allotment *allotment = &plan->allotments[i];
        if (allotment->smaller_size == 0)
            continue;
        if (riffle_shrink(allotment->keyed->part.core, allotment->smaller_size,
                          &allotment->other) != RIFFLE_OK)
            return false;
        direct_group(allotment, grouping);
    }
    return true;
}

void budget_plan_commit(struct budget_plan *plan) {
    for (size_t i = 0; i < plan->count; i++) {
        struct allotment *allotment = &plan->allotments[i];
        riffle_sampler *smaller = allotment->other;
        if (smaller) {
            allotment->other = allotment->keyed->part.core;
            allotment->keyed->part.core = smaller;
        }
    }
}

void budget_plan_end(struct budget_plan *plan, struct sampler_state *state, bool committed) {
    for (size_t i = 0; i < plan->count; i++) {
        if (committed && plan->allotments[i].other)
            keyed_part_count(state, plan->allotments[i].keyed);
        riffle_destroy(plan->allotments[i].other);
    }
    allocator_free(state->allocator, plan->allotments, plan->count * sizeof *plan->allotments);
}
