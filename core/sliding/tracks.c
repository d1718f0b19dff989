/*
 * The ages are dealt into `size` tracks: track t has the ages i*size + t, and i is the age's index.
 * A track proposes index i with chance 1/i. It gets from one proposal to the next in one step, by
 * skipping from index i to floor(i/U) + 1 for a uniform U.
 *
 * A chance of 1/i is right for age i*size, and a little too high for i*size + t. So a proposal is
 * treated as an item that entered the tail at age i*size, and draws the last age at which it is
 * live. It is chosen if it is still live at its real age. That one draw does the work of both the
 * paper's rejection step and all of its later coin flips.
 */
#include "core/sliding/tracks.h"

enum {
    TRACKS_AT_ONCE = 256,
    CHOICES_PER_TRACK = 4, /* room to start with: a little over the mean in the widest band */
};

struct track {
    uint64_t index; /* the last index that the track has passed */
    uint64_t bits;  /* the first 64 bits of U for its next skip */
    uint32_t number;
};

/* Whether floor(from/U) falls short of `limit`, found without dividing. */
static bool falls_short(uint64_t from, uint64_t bits, uint64_t limit) {
    return (uint64_t)((uint128)limit * bits >> 64) >= from;
}

static uint64_t draw_last_age(struct rng *rng, uint64_t age, uint64_t window) {
    uint64_t bits = rng_next(rng);
    return falls_short(age, bits, window) ? divide_wide(age, bits) : window;
}

/*
 * Draws a track's next skip, and writes the track to `next`. Returns whether the skip lands within
 * the range. The caller advances `next` only if it does, which drops finished tracks from the list
 * without a branch that could be mispredicted.
 */
static inline bool draw_skip(struct track *next, uint64_t index, uint32_t number,
                             uint64_t last_index, struct rng *rng) {
    uint64_t bits = max_u64(rng_next(rng), 1);
    next->index = index;
    next->number = number;
    next->bits = bits;
    return falls_short(index, bits, last_index);
}

/*
 * Starts `count` tracks from number `first` on. Lists those that have a proposal in the range, and
 * returns how many do.
 */
static size_t start_tracks(const struct tracks_job *job, uint32_t first, size_t count,
                           struct track *tracks, struct rng *shared_rng) {
    struct rng rng = *shared_rng;
    uint64_t index = job->ages.youngest / job->params->size - 1;
    uint64_t last_index = job->ages.oldest / job->params->size;
    struct track *next = tracks;
    for (uint32_t number = first; number < first + count; number++)
        next += draw_skip(next, index, number, last_index, &rng);
    *shared_rng = rng;
    return (size_t)(next - tracks);
}

/*
 * One round: moves each track to its next proposal, and appends that to `out` if it is chosen. Only
 * tracks with a further proposal stay in the list. Returns the new end of `out`.
 */
static struct choice *propose(const struct tracks_job *job, struct track *tracks, size_t *count,
                              struct rng *shared_rng, struct choice *restrict out) {
    struct rng rng = *shared_rng;
    const struct sliding_params params = *job->params;
    const struct age_range ages = job->ages;
    const uint64_t seen = job->seen;
    const uint64_t last_index = ages.oldest / params.size;
    struct track *next = tracks;
    for (const struct track *track = tracks, *end = tracks + *count; track < end; track++) {
        uint64_t index = tracks_skip(track->index, track->bits, &rng) + 1;
        uint64_t age = index * params.size + track->number;
        uint64_t last_age = draw_last_age(&rng, index * params.size, params.window);
        next += draw_skip(next, index, track->number, last_index, &rng);
        *out = (struct choice){seen - age + 1, seen - age + last_age,
                               (uint32_t)rng_below(&rng, params.size)};
        out += age >= ages.youngest && age <= min_u64(ages.oldest, last_age);
    }
    *shared_rng = rng;
    *count = (size_t)(next - tracks);
    return out;
}

static bool reserve(struct choices *choices, size_t capacity, const riffle_allocator *allocator) {
    if (capacity <= choices->capacity)
        return true;
    struct choice *items = allocator_resize(
        allocator, choices->items, choices->capacity * sizeof *items, capacity * sizeof *items);
    if (!items)
        return false;
    choices->items = items;
    choices->capacity = capacity;
    return true;
}

/*
 * Runs `count` tracks from number `first` to the end of the range, and appends what they choose.
 * Until the choices are sorted, they are all in group 0, so starts[1] is their count.
 */
static bool run_tracks(const struct tracks_job *job, uint32_t first, size_t count, struct rng *rng,
                       struct choices *choices) {
    struct track tracks[TRACKS_AT_ONCE];
    uint32_t *chosen = &choices->starts[1];
    for (count = start_tracks(job, first, count, tracks, rng); count > 0;) {
        if (*chosen + count > choices->capacity &&
            !reserve(choices, 2 * (*chosen + count), job->allocator))
            return false;
        struct choice *end = propose(job, tracks, &count, rng, choices->items + *chosen);
        *chosen = (uint32_t)(end - choices->items);
    }
    return true;
}

/* Groups the choices by the stripe of their slot, with a counting sort. */
static bool sort_by_stripe(const struct tracks_job *job, const struct choices *unsorted,
                           struct choices *sorted) {
    const struct choice *items = unsorted->items;
    size_t count = unsorted->starts[1];
    unsigned bits = job->params->stripe_bits;
    if (!reserve(sorted, unsorted->capacity, job->allocator))
        return false;
    uint32_t places[MAX_STRIPES] = {0};
    for (size_t i = 0; i < count; i++)
        places[items[i].slot >> bits]++;
    for (size_t i = 0; i < stripe_total(job->params); i++) {
        sorted->starts[i + 1] = sorted->starts[i] + places[i];
        places[i] = sorted->starts[i];
    }
    for (size_t i = 0; i < count; i++)
        sorted->items[places[items[i].slot >> bits]++] = items[i];
    return true;
}

static bool run_stripe(const struct tracks_job *job, size_t stripe, struct choices *choices) {
    struct rng rng = rng_keyed(job->seed, DOMAIN_TRACKS, job->seen, job->ages.youngest, stripe);
    uint32_t first = stripe_first(job->params, stripe);
    uint32_t width = stripe_width(job->params, stripe);
    if (!reserve(choices, (size_t)width * CHOICES_PER_TRACK, job->allocator))
        return false;
    choices->starts[1] = 0;
    for (uint32_t done = 0; done < width; done += TRACKS_AT_ONCE)
        if (!run_tracks(job, first + done, min_u64(width - done, TRACKS_AT_ONCE), &rng, choices))
            return false;
    return true;
}

bool tracks_choose(const struct tracks_job *job, size_t stripe, struct choices *choices) {
    if (stripe_total(job->params) == 1)
        return run_stripe(job, stripe, choices);
    struct choices unsorted = {0};
    bool chosen = run_stripe(job, stripe, &unsorted) && sort_by_stripe(job, &unsorted, choices);
    choices_free(&unsorted, job->allocator);
    return chosen;
}

void choices_free(struct choices *choices, const riffle_allocator *allocator) {
    allocator_free(allocator, choices->items, choices->capacity * sizeof *choices->items);
}

uint64_t tracks_memory(const struct sliding_params *params, uint64_t chosen) {
    uint64_t capacity = max_u64(CHOICES_PER_TRACK * params->size, chosen);
    return stripe_total(params) * sizeof(struct choices) + capacity * sizeof(struct choice);
}

uint64_t tracks_scratch_memory(const struct sliding_params *params) {
    uint64_t unsorted = stripe_total(params) > 1 ? stripe_width(params, 0) : 0;
    return unsorted * CHOICES_PER_TRACK * sizeof(struct choice);
}
