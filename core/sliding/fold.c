/*
 * Bands are built one after another, youngest first, each with its stripes spread over the workers.
 * So the same scratch memory serves for the choices of every band.
 */
#include "core/sliding/fold.h"

#include "core/random/law.h"
#include "core/sliding/build.h"

enum {
    MAX_EXPECTED_LENGTH = 1024
};

struct tail_fold {
    struct build_job job;
    const struct sliding_params *params;
    const riffle_allocator *allocator;
    struct tail *next;
    _Atomic riffle_status status;
};

static struct band_planner planner_for(const struct sliding *sliding, const struct minibatch *batch,
                                       uint64_t kept) {
    uint64_t length = head_length(&sliding->head) + batch->count;
    return (struct band_planner){
        .params = &sliding->params,
        .old = &sliding->tail,
        .seen = sliding->sampler.seen + batch->count,
        .leaving = {kept + 1, min_u64(length, sliding->params.window)},
    };
}

/* The most bands that the next tail can have. */
static size_t most_bands(const struct band_planner *planner) {
    return planner->old->count + age_doublings(planner->leaving) + 1;
}

static void choose_task(void *argument, size_t stripe) {
    struct tail_fold *fold = argument;
    struct tracks_job job = {fold->params, &fold->job.sliding->sampler.config.seed, fold->allocator,
                             fold->job.seen, fold->job.plan.ages};
    if (fold->status == RIFFLE_OK && !tracks_choose(&job, stripe, &fold->job.choices[stripe]))
        fold->status = RIFFLE_NO_MEMORY;
}

static void build_task(void *argument, size_t stripe) {
    struct tail_fold *fold = argument;
    if (fold->status != RIFFLE_OK)
        return;
    riffle_status status = build_stripe(&fold->job, stripe);
    if (status != RIFFLE_OK)
        fold->status = status;
}

/* Adds the band of the job's plan to the next tail. */
static void add_band(struct tail_fold *fold) {
    struct build_job *job = &fold->job;
    if (job->plan.unchanged) {
        fold->next->bands[fold->next->count++] = job->plan.swept[0];
        return;
    }
    job->band = band_create(fold->params, job->plan.first, job->plan.last, fold->allocator);
    if (!job->band) {
        fold->status = RIFFLE_NO_MEMORY;
        return;
    }
    fold->next->bands[fold->next->count++] = job->band;
    const riffle_workers *workers = &job->sliding->sampler.config.workers;
    if (job->choices)
        workers_run(workers, stripe_total(fold->params), choose_task, fold);
    workers_run(workers, stripe_total(fold->params), build_task, fold);
}

static riffle_status build_bands(struct tail_fold *fold, struct band_planner *planner) {
    struct build_job *job = &fold->job;
    size_t stripes = stripe_total(fold->params);
    job->choices = allocator_alloc(fold->allocator, stripes * sizeof *job->choices);
    if (!job->choices)
        return RIFFLE_NO_MEMORY;
    memset(job->choices, 0, stripes * sizeof *job->choices);
    while (fold->status == RIFFLE_OK && plan_new_band(planner, &job->plan))
        add_band(fold);
    for (size_t i = 0; i < stripes; i++)
        choices_free(&job->choices[i], fold->allocator);
    allocator_free(fold->allocator, job->choices, stripes * sizeof *job->choices);
    job->choices = NULL;

    while (fold->status == RIFFLE_OK && plan_old_band(planner, &job->plan))
        add_band(fold);
    return fold->status;
}

/* The mean length of the items in the head and the minibatch, as far as it is known. */
static uint64_t mean_length(const struct head *head, const struct minibatch *batch) {
    uint64_t length = head_length(head) + (batch->fetch ? 0 : batch->count);
    return (head->bytes + minibatch_bytes(batch)) / max_u64(length, 1);
}

/* Bytes to set aside for each chosen item: over the mean, so that a stripe seldom needs more. */
static size_t expected_length(const struct head *head, const struct minibatch *batch) {
    if (batch->records)
        return batch->record_size;
    uint64_t mean = mean_length(head, batch) + minibatch_prefix_bytes(batch);
    return min_u64(mean + mean / 8, MAX_EXPECTED_LENGTH);
}

riffle_status fold_tail(const struct sliding *sliding, const struct minibatch *batch, uint64_t kept,
                        struct tail *next) {
    struct band_planner planner = planner_for(sliding, batch, kept);
    struct tail_fold fold = {.job = {.sliding = sliding,
                                     .seen = planner.seen,
                                     .expected_length = expected_length(&sliding->head, batch)},
                             .params = &sliding->params,
                             .allocator = &sliding->sampler.allocator,
                             .next = next};
    if (!tail_reserve(next, most_bands(&planner), fold.allocator) ||
        !minibatch_open(&fold.job.reader, batch, fold.allocator))
        return RIFFLE_NO_MEMORY;
    riffle_status status = build_bands(&fold, &planner);
    tail_count_entries(next, fold.params);
    minibatch_close(&fold.job.reader);
    return status;
}

uint64_t fold_cost(const struct sliding *sliding, const struct minibatch *batch, uint64_t kept) {
    uint64_t size = sliding->params.size;
    uint64_t swept = min_u64(sliding->tail.entries, SWEEP_RATIO * size);
    return swept + size * age_doublings(planner_for(sliding, batch, kept).leaving);
}

/* What building one band is expected to take. */
struct band_estimate {
    uint64_t chosen;  /* items, of those that leave the head */
    uint64_t lasting; /* bytes of the finished band */
    uint64_t scratch; /* more bytes, while one of its stripes is being built */
};

static uint64_t likely_entries(const struct band_planner *planner, uint64_t first, uint64_t last) {
    return min_u64(count_with_margin(plan_live_entries(planner, first, last), 1), last - first + 1);
}

/*
 * The mean length of the items at these ages. It differs from mean_length() where the minibatch's
 * items are longer or shorter than the head's, since younger items are chosen more often.
 */
static uint64_t chosen_length(const struct head *head, const struct minibatch *batch,
                              struct age_range ages) {
    if (batch->fetch || ages.youngest > batch->count)
        return head->bytes / max_u64(head_length(head), 1);
    double batch_length = (double)minibatch_bytes(batch) / (double)batch->count;
    if (ages.oldest <= batch->count)
        return (uint64_t)batch_length;
    double head_share = log((double)(ages.oldest + 1) / (double)(batch->count + 1)) /
                        log((double)(ages.oldest + 1) / (double)ages.youngest);
    return (uint64_t)(head_share * (double)head->bytes / (double)head_length(head) +
                      (1 - head_share) * batch_length);
}

static struct band_estimate estimate_band(const struct sliding *sliding,
                                          const struct minibatch *batch,
                                          const struct band_planner *planner,
                                          const struct band_plan *plan) {
    const struct sliding_params *params = &sliding->params;
    uint64_t chosen = 0;
    uint64_t bytes = 0;
    uint64_t spare = 0; /* set aside for items, and given back when the stripe is complete */
    if (plan->ages.oldest > 0) {
        uint64_t length = spilled_bytes(chosen_length(&sliding->head, batch, plan->ages) +
                                        minibatch_prefix_bytes(batch));
        uint64_t expected = spilled_bytes(expected_length(&sliding->head, batch));
        chosen = likely_entries(planner, planner->seen - plan->ages.oldest + 1, plan->last);
        bytes = chosen * length;
        /* If too little was set aside, it grows by half at a time, and a quarter is left over. */
        spare = expected >= length ? chosen * (expected - length) : bytes / 4;
    }
    uint64_t entries = chosen;
    uint64_t swept = 0;
    for (size_t i = 0; i < plan->swept_count; i++) {
        const struct band *old = plan->swept[i];
        uint64_t held = band_entries(old, params);
        uint64_t live = min_u64(likely_entries(planner, old->first, old->last), held);
        bytes += share_of(band_spilled_bytes(old, params), live, held);
        entries += live;
        swept += held;
    }
    uint64_t scratch = (spare + build_scratch_memory(swept)) / stripe_total(params);
    return (struct band_estimate){chosen, band_memory(params, entries) + bytes, scratch};
}

/* Scratch memory is counted for one stripe at a time, since the number of workers is not known. */
uint64_t fold_memory(const struct sliding *sliding, const struct minibatch *batch, uint64_t kept) {
    struct band_planner planner = planner_for(sliding, batch, kept);
    uint64_t held = most_bands(&planner) * sizeof(struct band *) + minibatch_reader_memory(batch);
    uint64_t peak = held;
    struct band_plan plan;
    while (plan_new_band(&planner, &plan)) {
        struct band_estimate band = estimate_band(sliding, batch, &planner, &plan);
        uint64_t choosing = tracks_scratch_memory(&sliding->params);
        uint64_t building = band.lasting + band.scratch;
        uint64_t choices = tracks_memory(&sliding->params, band.chosen);
        peak = max_u64(peak, held + choices + max_u64(choosing, building));
        held += band.lasting;
    }
    while (plan_old_band(&planner, &plan)) {
        if (plan.unchanged)
            continue;
        struct band_estimate band = estimate_band(sliding, batch, &planner, &plan);
        held += band.lasting;
        peak = max_u64(peak, held + band.scratch);
    }
    return peak;
}
