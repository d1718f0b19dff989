/*
 * A stripe is built by a counting sort on the slot. The loops work on local copies of the builder
 * and the minibatch, which can stay in registers. Through pointers, the compiler would have to load
 * them again after each item's bytes are written.
 */
#include "core/sliding/build.h"

enum {
    PREFETCH_DISTANCE = 64,
    /*
     * A band counts as nearly all minibatch if at most one in this many of its ages is in the head.
     */
    AGES_PER_AGE_IN_HEAD = 8,
    SURVIVOR_PREFETCH_DISTANCE = 16,
};

/* The live entries of one stripe of the swept bands. */
struct surviving_entries {
    struct surviving_entry {
        const struct stripe *stripe;
        const struct band_entry *entry;
    } * items;
    size_t count;
    size_t capacity;
};

/*
 * Lists the live entries. Whether one is live is unpredictable, so the loop writes every entry and
 * advances only past the live ones, with no branch.
 */
static bool find_survivors(const struct build_job *job, size_t stripe,
                           struct surviving_entries *survivors) {
    size_t capacity = 0;
    for (size_t i = 0; i < job->plan.swept_count; i++)
        capacity += job->plan.swept[i]->stripes[stripe].entry_count;
    if (capacity == 0)
        return true;
    struct surviving_entry *items =
        allocator_alloc(&job->sliding->sampler.allocator, capacity * sizeof *items);
    if (!items)
        return false;

    uint64_t seen = job->seen;
    struct surviving_entry *end = items;
    for (size_t i = 0; i < job->plan.swept_count; i++) {
        const struct stripe *old = &job->plan.swept[i]->stripes[stripe];
        const struct band_entry *entry = old->entries;
        for (size_t left = old->entry_count; left > 0; left--, entry++) {
            *end = (struct surviving_entry){old, entry};
            end += entry->last_seen >= seen;
        }
    }
    *survivors = (struct surviving_entries){items, (size_t)(end - items), capacity};
    return true;
}

/* Counts the survivors into their slots, and returns the bytes that they will spill. */
static size_t count_survivors(struct surviving_entries survivors, struct stripe_builder builder) {
    size_t bytes = 0;
    for (size_t i = 0; i < survivors.count; i++) {
        stripe_count(&builder, builder.first_slot + entry_slot(survivors.items[i].entry));
        bytes += spilled_bytes(survivors.items[i].entry->length);
    }
    return bytes;
}

static bool add_survivors(struct surviving_entries survivors,
                          struct stripe_builder *shared_builder) {
    struct stripe_builder builder = *shared_builder;
    for (size_t i = 0; i < survivors.count; i++) {
        if (i + SURVIVOR_PREFETCH_DISTANCE < survivors.count) {
            struct surviving_entry ahead = survivors.items[i + SURVIVOR_PREFETCH_DISTANCE];
            if (spilled_bytes(ahead.entry->length))
                prefetch_item(stripe_item(ahead.stripe, ahead.entry));
        }
        const struct band_entry *entry = survivors.items[i].entry;
        if (!stripe_add(&builder, builder.first_slot + entry_slot(entry), entry->position,
                        entry->last_seen, stripe_item(survivors.items[i].stripe, entry)))
            return false;
    }
    *shared_builder = builder;
    return true;
}

/* What one stripe of tracks chose for one stripe of slots. */
struct chosen {
    const struct choice *items;
    size_t count;
};

static struct chosen chosen_for(const struct choices *choices, size_t stripe) {
    uint32_t first = choices->starts[stripe];
    return (struct chosen){choices->items + first, choices->starts[stripe + 1] - first};
}

/* Counts the chosen items into their slots, and returns how many there are. */
static size_t count_chosen(struct chosen chosen, struct stripe_builder builder) {
    for (size_t i = 0; i < chosen.count; i++)
        stripe_count(&builder, chosen.items[i].slot);
    return chosen.count;
}

static ALWAYS_INLINE bool add_choice(struct stripe_builder *builder, const struct choice *choice,
                                     riffle_item item) {
    return stripe_add(builder, choice->slot, choice->position, choice->last_seen, item);
}

static bool add_from_head(const struct head *head, const struct choice *const *choices,
                          size_t count, struct stripe_builder *shared_builder) {
    struct stripe_builder builder = *shared_builder;
    uint64_t positions[GATHERED_AT_ONCE];
    riffle_item items[GATHERED_AT_ONCE];
    for (size_t i = 0; i < count; i++)
        positions[i] = choices[i]->position;
    head_gather(head, positions, count, items);
    for (size_t i = 0; i < count; i++)
        if (!add_choice(&builder, choices[i], items[i]))
            return false;
    *shared_builder = builder;
    return true;
}

static bool add_prefixed(struct stripe_builder *builder, const struct choice *choice,
                         uint64_t prefix, riffle_item item) {
    char *data = stripe_add_entry(builder, choice->slot, choice->position, choice->last_seen,
                                  item.length + PREFIX_BYTES, item.tag | TAG_PREFIXED);
    if (!data)
        return false;
    memcpy(data, &prefix, PREFIX_BYTES);
    copy_bytes(data + PREFIX_BYTES, item.data, item.length);
    return true;
}

static riffle_status add_chosen(const struct build_job *job, struct chosen chosen,
                                struct stripe_builder *builder) {
    const struct head *head = &job->sliding->head;
    const uint64_t *prefixes = job->reader.batch->prefixes;
    const struct choice *at = chosen.items;
    const struct choice *end = at + chosen.count;
    while (at < end) {
        const struct choice *in_head[GATHERED_AT_ONCE];
        size_t count = 0;
        for (riffle_item item; at < end && count < GATHERED_AT_ONCE; at++) {
            if (at->position < head->end)
                in_head[count++] = at;
            else if (!minibatch_item(&job->reader, at->position - head->end, &item))
                return RIFFLE_CANCELLED;
            else if (!(prefixes
                           ? add_prefixed(builder, at, prefixes[at->position - head->end], item)
                           : add_choice(builder, at, item)))
                return RIFFLE_NO_MEMORY;
        }
        if (!add_from_head(head, in_head, count, builder))
            return RIFFLE_NO_MEMORY;
    }
    return RIFFLE_OK;
}

static void prefetch_record(const struct minibatch *batch, uint64_t first, uint64_t position) {
    __builtin_prefetch(minibatch_record(batch, max_u64(position, first) - first).data);
}

/*
 * A faster add_chosen() for when nearly all chosen items are records of the minibatch. They lie far
 * apart in memory, so each is prefetched well before it is copied.
 */
static ALWAYS_INLINE riffle_status add_records(const struct build_job *job, uint32_t record_size,
                                               struct chosen chosen,
                                               struct stripe_builder *shared_builder) {
    struct stripe_builder builder = *shared_builder;
    const struct minibatch batch = {.records = job->reader.batch->records,
                                    .record_size = record_size};
    const struct head *head = &job->sliding->head;
    uint64_t first = head->end;
    for (size_t i = 0; i < min_u64(PREFETCH_DISTANCE, chosen.count); i++)
        prefetch_record(&batch, first, chosen.items[i].position);
    const struct choice *end = chosen.items + chosen.count;
    for (const struct choice *at = chosen.items; at < end; at++) {
        if (end - at > PREFETCH_DISTANCE)
            prefetch_record(&batch, first, at[PREFETCH_DISTANCE].position);
        if (!(at->position < first
                  ? add_choice(&builder, at, head_item(head, at->position))
                  : add_choice(&builder, at, minibatch_record(&batch, at->position - first))))
            return RIFFLE_NO_MEMORY;
    }
    *shared_builder = builder;
    return RIFFLE_OK;
}

static riffle_status add_list(const struct build_job *job, struct age_range ages,
                              struct chosen chosen, struct stripe_builder *builder) {
    const struct minibatch *batch = job->reader.batch;
    if (!batch->records || ages.oldest - ages.oldest / AGES_PER_AGE_IN_HEAD > batch->count)
        return add_chosen(job, chosen, builder);
    /* The commonest size gets its own copy of the loop, with no test of the length. */
    if (batch->record_size == sizeof(uint64_t))
        return add_records(job, sizeof(uint64_t), chosen, builder);
    return add_records(job, batch->record_size, chosen, builder);
}

static riffle_status fill_stripe(const struct build_job *job, size_t stripe,
                                 struct surviving_entries survivors) {
    const struct sliding *sliding = job->sliding;
    struct stripe_builder builder;
    if (!stripe_open(&builder, job->band, stripe, &sliding->params, &sliding->sampler.allocator))
        return RIFFLE_NO_MEMORY;
    size_t lists = job->choices ? stripe_total(&sliding->params) : 0;
    size_t bytes = count_survivors(survivors, builder);
    for (size_t i = 0; i < lists; i++)
        bytes += count_chosen(chosen_for(&job->choices[i], stripe), builder) *
                 spilled_bytes(job->expected_length);
    if (!stripe_reserve(&builder, bytes) || !add_survivors(survivors, &builder))
        return RIFFLE_NO_MEMORY;

    for (size_t i = 0; i < lists; i++) {
        riffle_status status =
            add_list(job, job->plan.ages, chosen_for(&job->choices[i], stripe), &builder);
        if (status != RIFFLE_OK)
            return status;
    }
    return stripe_close(&builder, job->band) ? RIFFLE_OK : RIFFLE_NO_MEMORY;
}

riffle_status build_stripe(const struct build_job *job, size_t stripe) {
    struct surviving_entries survivors = {0};
    if (!find_survivors(job, stripe, &survivors))
        return RIFFLE_NO_MEMORY;
    riffle_status status = fill_stripe(job, stripe, survivors);
    allocator_free(&job->sliding->sampler.allocator, survivors.items,
                   survivors.capacity * sizeof *survivors.items);
    return status;
}

uint64_t build_scratch_memory(uint64_t swept_entries) {
    return swept_entries * sizeof(struct surviving_entry);
}
