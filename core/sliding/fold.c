#include "core/sliding/fold.h"

#include "core/sliding/tracks.h"

enum {
    /* Ratios of oldest to youngest age. Sweeping later than cutting spares young bands a copy. */
    CUT_RATIO = 4,
    SWEEP_RATIO = 2,

    PREFETCH_DISTANCE = 16,
    MAX_EXPECTED_LENGTH = 1024,
};

/* A band to build, from the live entries of some old ones and from a range of the head's ages. */
struct plan {
    struct band *band;
    struct band *const *swept;
    size_t swept_count;
    struct age_range ages;
};

struct fold {
    const struct sliding *sliding;
    const struct shape *shape;
    const riffle_allocator *allocator;
    struct batch_reader reader;
    uint64_t seen; /* with the minibatch */
    size_t expected_length;
    size_t stripes;

    struct tail *next;
    struct plan *plans; /* the first `cut_count` have ages */
    size_t plan_count;
    size_t cut_count;
    struct choices *choices; /* for each of those, and each stripe of tracks */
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
    return sliding->shape.size * doublings(leaving_ages(sliding, batch, kept));
}

static uint64_t age_of(const struct fold *fold, uint64_t position) {
    return fold->seen - position + 1;
}

/* How many old bands, from number `first` on, fit in a band that starts at age `youngest`. */
static size_t count_sweepable(const struct fold *fold, size_t first, uint64_t youngest) {
    const struct tail *tail = &fold->sliding->tail;
    size_t end = first;
    while (end < tail->count && age_of(fold, tail->bands[end]->first) <= SWEEP_RATIO * youngest)
        end++;
    return end - first;
}

static bool add_plan(struct fold *fold, struct plan plan, struct age_range ages) {
    if (plan.swept_count > 0)
        ages.oldest = age_of(fold, plan.swept[plan.swept_count - 1]->first);
    plan.band = band_create(fold->shape, fold->seen - ages.oldest + 1,
                            fold->seen - ages.youngest + 1, fold->allocator);
    if (!plan.band)
        return false;
    fold->plans[fold->plan_count++] = plan;
    fold->next->bands[fold->next->count++] = plan.band;
    return true;
}

/* Cuts end where all tracks end an index, so that none proposes ages only to have them refused. */
static bool plan_cuts(struct fold *fold, struct age_range leaving, size_t *swept) {
    uint64_t size = fold->shape->size;
    for (uint64_t age = leaving.youngest; age <= leaving.oldest; fold->cut_count++) {
        uint64_t oldest = min_u64(leaving.oldest, CUT_RATIO * (age - age % size) - 1);
        *swept = oldest == leaving.oldest ? count_sweepable(fold, 0, age) : 0;
        struct plan plan = {NULL, fold->sliding->tail.bands, *swept, {age, oldest}};
        if (!add_plan(fold, plan, plan.ages))
            return false;
        age = oldest + 1;
    }
    return true;
}

/* Afterwards any two neighbours span more than SWEEP_RATIO, which bounds memory and queries. */
static bool plan_sweeps(struct fold *fold, size_t first) {
    const struct tail *tail = &fold->sliding->tail;
    while (first < tail->count && age_of(fold, tail->bands[first]->last) <= fold->shape->window) {
        struct age_range ages = {.youngest = age_of(fold, tail->bands[first]->last)};
        size_t count = max_u64(count_sweepable(fold, first, ages.youngest), 1);
        if (count == 1)
            fold->next->bands[fold->next->count++] = tail->bands[first];
        else if (!add_plan(fold, (struct plan){.swept = tail->bands + first, .swept_count = count},
                           ages))
            return false;
        first += count;
    }
    return true;
}

static void choose_task(void *argument, size_t index) {
    struct fold *fold = argument;
    struct tracks_job job = {fold->shape, &fold->sliding->sampler.config.seed, fold->allocator,
                             fold->seen, fold->plans[index / fold->stripes].ages};
    if (fold->status == RIFFLE_OK &&
        !tracks_choose(&job, index % fold->stripes, &fold->choices[index]))
        fold->status = RIFFLE_NO_MEMORY;
}

/* Each of these two returns the bytes to reserve. */
static size_t count_live(const struct fold *fold, const struct stripe *old,
                         const struct stripe_builder *builder) {
    size_t bytes = 0;
    for (size_t i = 0; i < old->entry_count; i++) {
        const struct band_entry *entry = &old->entries[i];
        bool live = entry->last_seen >= fold->seen;
        stripe_count(builder, entry->slot, live);
        bytes += (size_t)live * entry->length;
    }
    return bytes;
}

static size_t count_chosen(const struct fold *fold, const struct choices *choices, size_t stripe,
                           const struct stripe_builder *builder) {
    size_t first = choices->starts[stripe];
    size_t end = choices->starts[stripe + 1];
    for (size_t i = first; i < end; i++)
        stripe_count(builder, choices->items[i].slot, true);
    return end > first ? (end - first) * fold->expected_length : 0;
}

static bool add_live(const struct fold *fold, const struct stripe *old,
                     struct stripe_builder *builder) {
    for (size_t i = 0; i < old->entry_count; i++) {
        const struct band_entry *entry = &old->entries[i];
        if (entry->last_seen >= fold->seen &&
            !stripe_add(builder, entry->slot, entry->position, entry->last_seen,
                        stripe_item(old, entry)))
            return false;
    }
    return true;
}

static bool read_item(const struct fold *fold, uint64_t position, riffle_item *item) {
    const struct head *head = &fold->sliding->head;
    if (position >= head->end)
        return batch_item(&fold->reader, position - head->end, item);
    *item = head_item(head, position);
    return true;
}

static void prefetch_record(const struct fold *fold, uint64_t position) {
    const struct minibatch *batch = fold->reader.batch;
    uint64_t end = fold->sliding->head.end;
    if (batch->records && position >= end)
        __builtin_prefetch(batch_record(batch, position - end).data);
}

static riffle_status add_chosen(const struct fold *fold, const struct choices *choices,
                                size_t stripe, struct stripe_builder *builder) {
    size_t end = choices->starts[stripe + 1];
    for (size_t i = choices->starts[stripe]; i < end; i++) {
        if (i + PREFETCH_DISTANCE < end)
            prefetch_record(fold, choices->items[i + PREFETCH_DISTANCE].position);
        const struct choice *choice = &choices->items[i];
        riffle_item item;
        if (!read_item(fold, choice->position, &item))
            return RIFFLE_CANCELLED;
        if (!stripe_add(builder, choice->slot, choice->position, choice->last_seen, item))
            return RIFFLE_NO_MEMORY;
    }
    return RIFFLE_OK;
}

static riffle_status build_stripe(const struct fold *fold, size_t number, size_t stripe) {
    const struct plan *plan = &fold->plans[number];
    size_t first_list = number * fold->stripes;
    size_t end_list = first_list + (number < fold->cut_count ? fold->stripes : 0);
    struct stripe_builder builder;
    if (!stripe_open(&builder, plan->band, stripe, fold->shape, fold->allocator))
        return RIFFLE_NO_MEMORY;

    size_t bytes = 0;
    for (size_t i = 0; i < plan->swept_count; i++)
        bytes += count_live(fold, &plan->swept[i]->stripes[stripe], &builder);
    for (size_t i = first_list; i < end_list; i++)
        bytes += count_chosen(fold, &fold->choices[i], stripe, &builder);

    bool added = stripe_reserve(&builder, bytes);
    for (size_t i = 0; added && i < plan->swept_count; i++)
        added = add_live(fold, &plan->swept[i]->stripes[stripe], &builder);
    riffle_status status = added ? RIFFLE_OK : RIFFLE_NO_MEMORY;
    for (size_t i = first_list; status == RIFFLE_OK && i < end_list; i++)
        status = add_chosen(fold, &fold->choices[i], stripe, &builder);
    return status == RIFFLE_OK && !stripe_close(&builder) ? RIFFLE_NO_MEMORY : status;
}

static void build_task(void *argument, size_t index) {
    struct fold *fold = argument;
    if (fold->status != RIFFLE_OK)
        return;
    riffle_status status = build_stripe(fold, index / fold->stripes, index % fold->stripes);
    if (status != RIFFLE_OK)
        fold->status = status;
}

static riffle_status build_bands(struct fold *fold) {
    bool large = fold->plan_count * fold->shape->size >= fold->shape->parallel_items;
    const riffle_workers *workers = large ? &fold->sliding->sampler.config.workers : NULL;
    size_t lists = fold->cut_count * fold->stripes;
    size_t bytes = max_u64(lists, 1) * sizeof *fold->choices;
    fold->choices = allocator_take(fold->allocator, bytes);
    if (!fold->choices)
        return RIFFLE_NO_MEMORY;
    memset(fold->choices, 0, bytes);

    workers_run(workers, lists, choose_task, fold);
    workers_run(workers, fold->plan_count * fold->stripes, build_task, fold);
    for (size_t i = 0; i < lists; i++)
        choices_free(&fold->choices[i], fold->allocator);
    allocator_give(fold->allocator, fold->choices, bytes);
    return fold->status;
}

/* A little over the mean, so that a stripe's bytes seldom have to move. */
static size_t expected_length(const struct head *head, const struct minibatch *batch) {
    if (batch->records)
        return batch->record_size;
    uint64_t mean = (head->bytes + batch->bytes) / (head_length(head) + batch->count);
    return min_u64(mean + mean / 8, MAX_EXPECTED_LENGTH);
}

riffle_status fold_tail(const struct sliding *sliding, const struct minibatch *batch, uint64_t kept,
                        struct tail *next) {
    struct fold fold = {.sliding = sliding,
                        .shape = &sliding->shape,
                        .allocator = &sliding->sampler.allocator,
                        .seen = sliding->sampler.seen + batch->count,
                        .expected_length = expected_length(&sliding->head, batch),
                        .stripes = shape_stripes(&sliding->shape),
                        .next = next};
    struct age_range leaving = leaving_ages(sliding, batch, kept);
    size_t most_bands = sliding->tail.count + doublings(leaving) + 1;
    fold.plans = allocator_take(fold.allocator, most_bands * sizeof *fold.plans);
    size_t swept = 0;
    bool planned = fold.plans && tail_reserve(next, most_bands, fold.allocator) &&
                   batch_open(&fold.reader, batch, fold.allocator) &&
                   plan_cuts(&fold, leaving, &swept) && plan_sweeps(&fold, swept);
    riffle_status status = planned ? build_bands(&fold) : RIFFLE_NO_MEMORY;
    tail_count_entries(next, fold.shape);
    batch_close(&fold.reader);
    allocator_give(fold.allocator, fold.plans, most_bands * sizeof *fold.plans);
    return status;
}
