#include "daemon/fleet/plan.h"

#include "core/questions/merge.h"

#include <stdlib.h>

enum {
    DOMAIN_FINDINGS = 0x66696e64
};

/* One shard's draw for one key. */
struct merge_input {
    const struct draw *draw;
    const struct covered_shard *shard;
    size_t *count;
};

struct plan_step {
    const struct merge_input *from;
    size_t index;
};

/* The draws of all shards for one key, and what they merge into. */
struct key_merge {
    const struct merge_input *inputs;
    size_t input_count;
    struct draw *merged;
    struct plan_step *steps;
};

static bool refuse(struct arena *arena) {
    return error_set(arena->error, ERROR_UNAVAILABLE, "the shards' offers do not add up");
}

static int compare_inputs(const void *left, const void *right) {
    const struct merge_input *a = left;
    const struct merge_input *b = right;
    int order = span_compare(a->draw->key, b->draw->key);
    return order != 0 ? order : (a->shard > b->shard) - (a->shard < b->shard);
}

static int compare_ranks(const void *left, const void *right) {
    const struct plan_step *a = left;
    const struct plan_step *b = right;
    double a_rank = a->from->draw->ranks[a->index];
    double b_rank = b->from->draw->ranks[b->index];
    if (a_rank != b_rank)
        return a_rank < b_rank ? -1 : 1;
    if (a->from != b->from)
        return a->from < b->from ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

/* The lowest ranks of the union are among the lowest of each shard. */
static bool order_by_rank(struct key_merge *merging, uint64_t depth, struct arena *arena) {
    size_t total = 0;
    for (size_t i = 0; i < merging->input_count; i++)
        total += merging->inputs[i].draw->count;
    struct plan_step *next = merging->steps = arena_alloc(arena, total, sizeof *next);
    if (!next)
        return false;
    for (size_t i = 0; i < merging->input_count; i++)
        for (size_t j = 0; j < merging->inputs[i].draw->count; j++)
            *next++ = (struct plan_step){&merging->inputs[i], j};
    qsort(merging->steps, total, sizeof *next, compare_ranks);
    merging->merged->count = min_u64(total, depth);
    return true;
}

/*
 * Under a budget a shard's key may have too small a size to supply a whole answer. The length is
 * then fixed beforehand: to merge until that shard ran out would be biased.
 */
static uint64_t merged_length(const struct key_merge *merging, const struct query *query) {
    uint64_t length =
        query->replace ? query->depth : min_u64(query->depth, merging->merged->population);
    for (size_t i = 0; query->spec->budget > 0 && i < merging->input_count; i++) {
        const struct draw *draw = merging->inputs[i].draw;
        if (draw->population > (query->replace ? 0 : draw->count))
            length = min_u64(length, draw->count);
    }
    return length;
}

static bool order_at_random(struct key_merge *merging, const struct query *query,
                            const riffle_seed *seed, struct arena *arena) {
    struct draw *merged = merging->merged;
    uint64_t most = merged_length(merging, query);
    uint64_t *populations = arena_alloc(arena, merging->input_count, sizeof *populations);
    merging->steps = arena_alloc(arena, merged->population > 0 ? most : 0, sizeof *merging->steps);
    if (!populations || !merging->steps)
        return false;
    for (size_t i = 0; i < merging->input_count; i++)
        populations[i] = merging->inputs[i].draw->population;
    struct merge merge;
    if (merge_init(&merge, populations, merging->input_count, query->replace, seed,
                   arena->allocator) != RIFFLE_OK)
        return error_no_memory(arena->error);
    for (struct merge_pick pick; merged->count < most && merge_next(&merge, &pick);)
        merging->steps[merged->count++] =
            (struct plan_step){&merging->inputs[pick.shard], pick.index};
    merge_free(&merge);
    return true;
}

static bool add_up(struct key_merge *merging, struct arena *arena) {
    struct draw *merged = merging->merged;
    for (size_t i = 0; i < merging->input_count; i++) {
        const struct draw *draw = merging->inputs[i].draw;
        merged->key = draw->key;
        merged->seen += draw->seen;
        merged->population += draw->population;
        merged->since_ms = i == 0 ? draw->since_ms : min_u64(merged->since_ms, draw->since_ms);
        merged->until_ms = max_u64(merged->until_ms, draw->until_ms);
        merged->truncated |= draw->truncated;
        merged->oldest_ms = earliest_known_ms(merged->oldest_ms, draw->oldest_ms);
        merged->newest_ms = max_u64(merged->newest_ms, draw->newest_ms);
        if (merged->seen > RIFFLE_MAX_SEEN)
            return refuse(arena);
    }
    return true;
}

static bool add_findings(struct key_merge *merging, const struct query *query,
                         const riffle_seed *seed, struct arena *arena) {
    struct findings *sum = merging->merged->findings = arena_alloc_zeroed(arena, 1, sizeof *sum);
    for (size_t i = 0; sum && i < merging->input_count; i++) {
        const struct merge_input *input = &merging->inputs[i];
        struct rng rng =
            rng_keyed(seed, DOMAIN_FINDINGS, i, 0, 0); /* so that q changes no later draw */
        if (!input->draw->findings)
            return refuse(arena);
        if (!findings_add(sum, input->draw->findings, input->shard->name, query, &rng, arena))
            return false;
    }
    return sum != NULL;
}

static bool count_steps(struct key_merge *merging, struct arena *arena) {
    struct draw *merged = merging->merged;
    merged->picks = arena_alloc(arena, merged->count, sizeof *merged->picks);
    merged->sources = arena_alloc(arena, merged->count, sizeof(const char *));
    if (!merged->picks || !merged->sources)
        return false;
    for (size_t i = 0; i < merged->count; i++) {
        const struct plan_step *step = &merging->steps[i];
        if (step->index >= step->from->draw->count)
            return error_set(arena->error, ERROR_UNAVAILABLE,
                             "%s offers fewer items than its population calls for",
                             step->from->shard->name);
        *step->from->count = max_u64(*step->from->count, step->index + 1);
        merged->sources[i] = step->from->shard->name;
    }
    return true;
}

static bool plan_group(struct plan *plan, const struct merge_input *inputs, size_t count,
                       const struct coverage *coverage, const struct query *query,
                       struct arena *arena) {
    size_t index = plan->merged.count++;
    struct key_merge merging = {inputs, count, &plan->merged.list[index], NULL};
    riffle_seed number = riffle_seed_from(index);
    riffle_seed seed = seed_combine(&number, &query->seed);
    bool planned =
        add_up(&merging, arena) && (!query->scans || add_findings(&merging, query, &seed, arena)) &&
        (coverage->model->spec.weight ? order_by_rank(&merging, query->depth, arena)
                                      : order_at_random(&merging, query, &seed, arena)) &&
        count_steps(&merging, arena);
    plan->steps[index] = merging.steps;
    return planned;
}

static struct merge_input *list_inputs(const struct coverage *coverage, size_t *count,
                                       struct arena *arena) {
    *count = 0;
    for (size_t i = 0; i < coverage->shard_count; i++)
        *count += coverage->shards[i].shard->draws.count;
    struct merge_input *inputs = arena_alloc(arena, *count, sizeof *inputs);
    if (!inputs)
        return NULL;
    struct merge_input *next = inputs;
    for (const struct covered_shard *shard = coverage->shards;
         shard < coverage->shards + coverage->shard_count; shard++)
        for (size_t i = 0; i < shard->shard->draws.count; i++)
            *next++ = (struct merge_input){&shard->shard->draws.list[i], shard, &shard->counts[i]};
    qsort(inputs, *count, sizeof *inputs, compare_inputs);
    return inputs;
}

bool plan_make(struct plan *plan, const struct coverage *coverage, const struct query *query,
               struct arena *arena) {
    size_t count = 0;
    struct merge_input *inputs = list_inputs(coverage, &count, arena);
    *plan = (struct plan){.merged.list = arena_alloc_zeroed(arena, count, sizeof(struct draw)),
                          .steps = arena_alloc(arena, count, sizeof(struct plan_step *))};
    if (!inputs || !plan->merged.list || !plan->steps)
        return false;
    plan->merged.columns = coverage->columns;
    for (size_t i = 0; i < coverage->shard_count; i++)
        plan->merged.unkeyed += coverage->shards[i].shard->draws.unkeyed;
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && span_compare(inputs[first].draw->key, inputs[end].draw->key) == 0)
            end++;
        if (!plan_group(plan, inputs + first, end - first, coverage, query, arena))
            return false;
    }
    return plan->merged.count <= 1 || query->fields->per_key || refuse(arena);
}

void plan_fill(struct plan *plan) {
    for (size_t i = 0; i < plan->merged.count; i++) {
        struct draw *merged = &plan->merged.list[i];
        for (size_t j = 0; j < merged->count; j++)
            merged->picks[j] = plan->steps[i][j].from->draw->picks[plan->steps[i][j].index];
    }
}
