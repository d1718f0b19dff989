/*
 * After Sanders et al., "Efficient parallel random sampling" (2018). Halve the range, draw how many
 * of the values fall in each half, and repeat, which makes a binary tree of parts.
 *
 * Each task walks from the root down to its own part. The split at a node uses a random stream
 * keyed by that node, so all tasks compute the same splits without communicating. A task then goes
 * on splitting until a part fits a small hash table on its stack.
 */
#include "core/random/selection.h"

#include "core/random/variates.h"

enum {
    DOMAIN_NODE = 0, /* any will do, since each job has a seed of its own */
    LEAF_VALUES = 512,
    BUCKETS_PER_VALUE = 4,
    LEAF_BUCKETS = LEAF_VALUES * BUCKETS_PER_VALUE,
    MAX_HALVINGS = 64,
};

struct leaf_set {
    size_t mask;
    uint64_t keys[LEAF_BUCKETS]; /* offset + 1, or 0 */
};

struct selection_job {
    struct selection whole;
    riffle_seed seed;
    unsigned levels;
    uint64_t *values;
};

static void set_init(struct leaf_set *set, uint64_t count) {
    size_t buckets = BUCKETS_PER_VALUE;
    while (buckets < count * BUCKETS_PER_VALUE)
        buckets *= 2;
    set->mask = buckets - 1;
    memset(set->keys, 0, buckets * sizeof set->keys[0]);
}

/* The bucket that holds `offset`, or the empty one that would. Random offsets need no hashing. */
static size_t set_find(const struct leaf_set *set, uint64_t offset) {
    size_t bucket = (size_t)offset & set->mask;
    while (set->keys[bucket] != 0 && set->keys[bucket] != offset + 1)
        bucket = (bucket + 1) & set->mask;
    return bucket;
}

/* Floyd's algorithm. */
static void draw_distinct(struct selection leaf, struct rng *rng, uint64_t *values) {
    struct leaf_set set;
    set_init(&set, leaf.count);
    for (uint64_t last = leaf.length - leaf.count; last < leaf.length; last++) {
        uint64_t offset = rng_below(rng, last + 1);
        size_t bucket = set_find(&set, offset);
        if (set.keys[bucket] != 0) {
            offset = last;
            bucket = set_find(&set, offset);
        }
        set.keys[bucket] = offset + 1;
        *values++ = leaf.first + offset;
    }
}

static void draw_independent(struct selection leaf, struct rng *rng, uint64_t *values) {
    struct leaf_set set;
    uint16_t repeats[LEAF_BUCKETS];
    set_init(&set, leaf.count);
    memset(repeats, 0, (set.mask + 1) * sizeof repeats[0]);
    for (uint64_t i = 0; i < leaf.count; i++) {
        uint64_t offset = rng_below(rng, leaf.length);
        size_t bucket = set_find(&set, offset);
        set.keys[bucket] = offset + 1;
        repeats[bucket]++;
    }
    for (size_t bucket = 0; bucket <= set.mask; bucket++)
        for (unsigned i = 0; i < repeats[bucket]; i++)
            *values++ = leaf.first + set.keys[bucket] - 1;
}

/* Whether the part has only one possible outcome, so that nothing need be drawn. */
static bool is_certain(struct selection part) {
    return part.count == 0 || part.length == (part.replace ? 1 : part.count);
}

static void draw_leaf(struct selection leaf, struct rng *rng, uint64_t *values) {
    if (is_certain(leaf))
        for (uint64_t i = 0; i < leaf.count; i++)
            values[i] = leaf.first + (leaf.replace ? 0 : i);
    else if (leaf.replace)
        draw_independent(leaf, rng, values);
    else
        draw_distinct(leaf, rng, values);
}

/* Cuts *part down to its lower half, and returns the upper. */
static struct selection split(struct selection *part, struct rng *rng) {
    struct selection whole = *part;
    part->length /= 2;
    uint64_t rest = whole.length - part->length;
    if (whole.count > 0 && whole.replace)
        part->count = binomial_draw(rng, (struct coin){whole.count, part->length, whole.length});
    else if (whole.count > 0)
        part->count = hypergeometric_draw(rng, (struct urn){part->length, rest, whole.count});
    return (struct selection){whole.first + part->length, rest, whole.count - part->count,
                              whole.replace};
}

static void draw_serially(struct selection part, struct rng *rng, uint64_t *values) {
    struct selection waiting[MAX_HALVINGS];
    for (size_t depth = 0;; part = waiting[--depth]) {
        while (part.count > LEAF_VALUES && !is_certain(part))
            waiting[depth++] = split(&part, rng);
        draw_leaf(part, rng, values);
        values += part.count;
        if (depth == 0)
            return;
    }
}

static void draw_task(void *argument, size_t index) {
    const struct selection_job *job = argument;
    struct selection part = job->whole;
    uint64_t *values = job->values;
    uint64_t node = UINT64_C(1) << job->levels | index;
    for (unsigned below = job->levels; below > 0; below--) {
        struct rng rng = rng_keyed(&job->seed, DOMAIN_NODE, node >> below, 0, 0);
        struct selection upper = split(&part, &rng);
        if (node >> (below - 1) & 1) {
            values += part.count;
            part = upper;
        }
    }
    struct rng rng = rng_keyed(&job->seed, DOMAIN_NODE, node, 0, 0);
    draw_serially(part, &rng, values);
}

void selection_draw(struct selection selection, struct rng *rng, const riffle_workers *workers,
                    size_t grain, uint64_t *values) {
    if (selection.count / 2 < grain || is_certain(selection)) {
        draw_serially(selection, rng, values);
        return;
    }
    struct selection_job job = {.whole = selection, .seed = rng_seed(rng), .values = values};
    while (selection.count >> (job.levels + 1) >= grain)
        job.levels++;
    workers_run(workers, (size_t)1 << job.levels, draw_task, &job);
}
