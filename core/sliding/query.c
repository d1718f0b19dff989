/*
 * A query takes q slots in random order. Each gives its oldest live entry in the window, and slots
 * with none get distinct items of the head.
 *
 * The random draws are made in order on one thread, so that a smaller q gives a prefix. The
 * look-ups, which miss the cache, are done in parallel.
 */
#include "core/random/permutation.h"
#include "core/sliding/sliding.h"

enum {
    LOOKUP_TASKS = 64
};

struct sliding_lookup {
    const struct sliding *sliding;
    const riffle_query *query;
    const struct query_env *env;
    riffle_pick *picks;
    size_t tasks;
};

static size_t task_start(const struct sliding_lookup *lookup, size_t index) {
    return share_of(lookup->query->q, index, lookup->tasks);
}

static void find_in_tail(void *argument, size_t index) {
    const struct sliding_lookup *lookup = argument;
    const struct sliding *sliding = lookup->sliding;
    uint64_t seen = sliding->sampler.seen;
    struct tail_view view = {&sliding->tail, &sliding->params, seen, seen - lookup->query->w + 1};
    size_t first = task_start(lookup, index);
    tail_find(&view, lookup->picks + first, task_start(lookup, index + 1) - first);
}

static void find_in_head(void *argument, size_t index) {
    const struct sliding_lookup *lookup = argument;
    const struct head *head = &lookup->sliding->head;
    riffle_pick *pick = lookup->picks + task_start(lookup, index);
    const riffle_pick *end = lookup->picks + task_start(lookup, index + 1);
    while (pick < end) {
        riffle_pick *wanted[GATHERED_AT_ONCE];
        uint64_t positions[GATHERED_AT_ONCE];
        riffle_item items[GATHERED_AT_ONCE];
        size_t count = 0;
        for (; pick < end && count < GATHERED_AT_ONCE; pick++) {
            wanted[count] = pick;
            positions[count] = pick->position;
            count += pick->position >= head->first;
        }
        head_gather(head, positions, count, items);
        for (size_t i = 0; i < count; i++)
            wanted[i]->item = items[i];
    }
}

/* Gives each pick whose position is 0 a different one of the `range` numbers from `first` on. */
static bool assign_distinct(const struct sliding_lookup *lookup, uint64_t domain, uint64_t first,
                            uint64_t range) {
    uint64_t q = lookup->query->q;
    uint64_t wanted = 0;
    for (uint64_t i = 0; i < q; i++)
        wanted += lookup->picks[i].position == 0;
    if (wanted == 0)
        return true;

    struct permutation permutation;
    if (!permutation_init(&permutation, range, wanted, lookup->env->allocator))
        return false;
    struct rng rng = rng_keyed(&lookup->query->seed, domain, 0, 0, 0);
    for (uint64_t i = 0; i < q; i++)
        if (lookup->picks[i].position == 0)
            lookup->picks[i].position = first + permutation_next(&permutation, &rng);
    permutation_free(&permutation);
    return true;
}

riffle_status sliding_sample(const riffle_sampler *sampler, const riffle_query *query,
                             const struct query_env *env, riffle_pick *picks) {
    const struct sliding *sliding = const_sliding_of(sampler);
    bool large = query->q >= sliding->params.parallel_picks;
    struct sliding_lookup lookup = {sliding, query, env, picks,
                                    large ? min_u64(query->q, LOOKUP_TASKS) : 1};
    for (uint64_t i = 0; i < query->q; i++)
        picks[i].position = 0;

    uint64_t in_head = min_u64(query->w, head_length(&sliding->head));
    if (query->w > in_head) {
        if (!assign_distinct(&lookup, DOMAIN_SLOT_ORDER, 0, sliding->params.size))
            return RIFFLE_NO_MEMORY;
        workers_run(env->workers, lookup.tasks, find_in_tail, &lookup);
    }
    if (!assign_distinct(&lookup, DOMAIN_HEAD_ORDER, sliding->head.end - in_head, in_head))
        return RIFFLE_NO_MEMORY;
    workers_run(env->workers, lookup.tasks, find_in_head, &lookup);
    return RIFFLE_OK;
}
