/*
 * Bands are built one after another, youngest first, each with its stripes spread over the workers.
 * Their choices thus share one piece of scratch memory.
 */
#include "core/sliding/fold.h"

#include "core/sliding/build.h"

#include <math.h>

enum {
    /* Ratios of a band's oldest age to its youngest. A slot has at most their log in entries. */
    CUT_RATIO_BITS = 5, /* a ratio of 32 */
    SWEEP_RATIO = 2,

    SPARE_ENTRIES = 8, /* keeps a small band from seeming stale by mere chance */
    MAX_EXPECTED_LENGTH = 1024,
};

struct fold {
    struct build_job job;
    const struct shape *shape;
    const riffle_allocator *allocator;
    const struct tail *old;
    size_t passed; /* old bands that are dealt with */
    struct tail *next;

    struct plan plan;        /* of the band at hand */
    struct choices *choices; /* for each stripe of tracks */
    _Atomic riffle_status status;
};

static struct age_range leaving_ages(const struct sliding *sliding, const struct minibatch *batch,
                                     uint64_t kept) {
    uint64_t length = head_length(&sliding->head) + batch->count;
    return (struct age_range){kept + 1, min_u64(length, sliding->shape.window)};
}

static uint64_t doublings(struct age_range ages) {
    if (ages.oldest < ages.youngest)
        return 0;
    return (uint64_t)(64 - __builtin_clzll(ages.oldest / ages.youngest));
}

uint64_t fold_cost(const struct sliding *sliding, const struct minibatch *batch, uint64_t kept) {
    uint64_t size = sliding->shape.size;
    uint64_t swept = min_u64(sliding->tail.entries, SWEEP_RATIO * size);
    return swept + size * doublings(leaving_ages(sliding, batch, kept));
}

static void choose_task(void *argument, size_t stripe) {
    struct fold *fold = argument;
    struct tracks_job job = {fold->shape, &fold->job.sliding->sampler.config.seed, fold->allocator,
                             fold->job.seen, fold->plan.ages};
    if (fold->status == RIFFLE_OK && !tracks_choose(&job, stripe, &fold->choices[stripe]))
        fold->status = RIFFLE_NO_MEMORY;
}

static void build_task(void *argument, size_t stripe) {
    struct fold *fold = argument;
    if (fold->status != RIFFLE_OK)
        return;
    riffle_status status = build_stripe(&fold->job, &fold->plan, stripe);
    if (status != RIFFLE_OK)
        fold->status = status;
}

/* Builds the plan's band, which holds `ages` and whatever older ones it sweeps up. */
static void add_band(struct fold *fold, struct plan plan, struct age_range ages) {
    uint64_t first = plan.swept_count > 0 ? plan.swept[plan.swept_count - 1]->first
                                          : fold->job.seen - ages.oldest + 1;
    plan.band =
        band_create(fold->shape, first, fold->job.seen - ages.youngest + 1, fold->allocator);
    if (!plan.band) {
        fold->status = RIFFLE_NO_MEMORY;
        return;
    }
    fold->next->bands[fold->next->count++] = plan.band;
    fold->passed += plan.swept_count;
    fold->plan = plan;
    const riffle_workers *workers = &fold->job.sliding->sampler.config.workers;
    if (plan.choices)
        workers_run(workers, shape_stripes(fold->shape), choose_task, fold);
    workers_run(workers, shape_stripes(fold->shape), build_task, fold);
}

static uint64_t age_of(const struct fold *fold, uint64_t position) {
    return fold->job.seen - position + 1;
}

/* How many of the next old bands fit in one that starts at age `youngest`. */
static size_t count_sweepable(const struct fold *fold, uint64_t youngest) {
    const struct tail *old = fold->old;
    size_t end = fold->passed;
    while (end < old->count && age_of(fold, old->bands[end]->first) <= SWEEP_RATIO * youngest)
        end++;
    return end - fold->passed;
}

/*
 * As few bands as may be, of about equal ratios. Cuts end where all tracks end an index, so that
 * none proposes ages only to have them refused.
 */
static void cut_bands(struct fold *fold, struct age_range leaving) {
    uint64_t size = fold->shape->size;
    for (uint64_t age = leaving.youngest; age <= leaving.oldest && fold->status == RIFFLE_OK;) {
        uint64_t start = age - age % size;
        uint64_t bits = doublings((struct age_range){start, leaving.oldest});
        uint64_t bands = max_u64((bits + CUT_RATIO_BITS - 1) / CUT_RATIO_BITS, 1);
        uint64_t oldest = min_u64(leaving.oldest, (start << (bits / bands)) - 1);
        size_t count = oldest == leaving.oldest ? count_sweepable(fold, age) : 0;
        struct plan plan = {NULL, fold->old->bands, count, {age, oldest}, fold->choices};
        add_band(fold, plan, plan.ages);
        age = oldest + 1;
    }
}

/* Whether half of its entries have probably expired. No answer depends on this. */
static bool is_stale(const struct fold *fold, const struct band *band) {
    double oldest = (double)min_u64(age_of(fold, band->first), fold->shape->window);
    double live = (double)fold->shape->size * log((oldest + 1) / (double)age_of(fold, band->last));
    return (double)band_entries(band, fold->shape) > 2 * live + SPARE_ENTRIES;
}

/* Afterwards any two neighbours span more than SWEEP_RATIO, which bounds memory and queries. */
static void sweep_bands(struct fold *fold) {
    while (fold->passed < fold->old->count && fold->status == RIFFLE_OK) {
        struct band *const *next = fold->old->bands + fold->passed;
        struct age_range ages = {.youngest = age_of(fold, (*next)->last)};
        if (ages.youngest > fold->shape->window)
            return;
        size_t count = max_u64(count_sweepable(fold, ages.youngest), 1);
        if (count > 1 || is_stale(fold, *next))
            add_band(fold, (struct plan){.swept = next, .swept_count = count}, ages);
        else
            fold->next->bands[fold->next->count++] = fold->old->bands[fold->passed++];
    }
}

static riffle_status build_bands(struct fold *fold, struct age_range leaving) {
    size_t stripes = shape_stripes(fold->shape);
    fold->choices = allocator_alloc(fold->allocator, stripes * sizeof *fold->choices);
    if (!fold->choices)
        return RIFFLE_NO_MEMORY;
    memset(fold->choices, 0, stripes * sizeof *fold->choices);
    cut_bands(fold, leaving);
    for (size_t i = 0; i < stripes; i++)
        choices_free(&fold->choices[i], fold->allocator);
    allocator_free(fold->allocator, fold->choices, stripes * sizeof *fold->choices);
    sweep_bands(fold);
    return fold->status;
}

/* A little over the mean, so that a stripe's bytes seldom have to move. */
static size_t expected_length(const struct head *head, const struct minibatch *batch) {
    if (batch->records)
        return batch->record_size;
    uint64_t length = head_length(head) + (batch->fetch ? 0 : batch->count);
    uint64_t mean = (head->bytes + batch->bytes) / max_u64(length, 1);
    return min_u64(mean + mean / 8, MAX_EXPECTED_LENGTH);
}

riffle_status fold_tail(const struct sliding *sliding, const struct minibatch *batch, uint64_t kept,
                        struct tail *next) {
    struct fold fold = {.job = {.sliding = sliding,
                                .seen = sliding->sampler.seen + batch->count,
                                .expected_length = expected_length(&sliding->head, batch)},
                        .shape = &sliding->shape,
                        .allocator = &sliding->sampler.allocator,
                        .old = &sliding->tail,
                        .next = next};
    struct age_range leaving = leaving_ages(sliding, batch, kept);
    if (!tail_reserve(next, fold.old->count + doublings(leaving) + 1, fold.allocator) ||
        !batch_open(&fold.job.reader, batch, fold.allocator))
        return RIFFLE_NO_MEMORY;
    riffle_status status = build_bands(&fold, leaving);
    tail_count_entries(next, fold.shape);
    batch_close(&fold.job.reader);
    return status;
}
