#include "daemon/sampler/transaction.h"

#include "daemon/sampler/producers.h"

enum {
    PARALLEL_ITEMS = 8192,
    QUICK_COST = 8192,       /* items drawn, moved or copied */
    QUICK_FIELD_ITEMS = 32,  /* whose fields must be read */
    QUICK_KEYED_SIZE = 2048, /* the cost of the keys' inserts is not known beforehand */
};

/* `minibatch` starts zeroed. */
static void describe(struct minibatch *minibatch, const struct batch *batch) {
    minibatch->count = batch->items.count;
    minibatch->rate = batch->rate;
    minibatch->runs = batch->items.first;
    minibatch->bytes = batch->items.bytes;
}

bool transaction_is_quick(const struct sampler_state *state, const struct batch *batch) {
    static const double ANY_WEIGHTS[QUICK_FIELD_ITEMS];
    struct minibatch minibatch = {.weights = state->weight ? ANY_WEIGHTS : NULL};
    describe(&minibatch, batch);
    if (state_has_fields(state) &&
        (batch->items.count > QUICK_FIELD_ITEMS || batch->items.bytes > QUICK_COST))
        return false;
    if (state->by && (state->weight || state->spec.size > QUICK_KEYED_SIZE))
        return false;
    return insert_cost(state->whole.core, &minibatch) <= QUICK_COST;
}

static bool group_items(struct transaction *transaction, struct error *error) {
    const struct sampler_state *state = transaction->state;
    struct batch *batch = transaction->batch;
    struct grouping *grouping = &transaction->grouping;
    struct extraction *extraction = batch->extraction;
    batch->extraction = NULL;
    if (!extraction)
        extraction =
            extraction_create(state, &batch->items, state->allocator, &state->env->workers);
    if (!grouping_create(grouping, state, extraction, batch->may_skip, error))
        return false;

    if (extraction->weights)
        transaction->whole.minibatch = (struct minibatch){.count = extraction->count,
                                                          .items = extraction->items,
                                                          .bytes = batch->items.bytes,
                                                          .weights = extraction->weights};
    for (size_t i = 0; i < grouping->group_count && batch->rate > 0; i++) {
        struct minibatch *keyed = &grouping->groups[i].minibatch;
        keyed->rate = max_u64(share_of(batch->rate, keyed->count, batch->items.count), 1);
    }
    return true;
}

bool transaction_begin(struct transaction *transaction, struct sampler_state *state,
                       struct batch *batch, struct error *error) {
    clear_quickly(transaction, offsetof(struct transaction, grouping));
    transaction->state = state;
    transaction->batch = batch;
    transaction->whole.part = &state->whole;
    describe(&transaction->whole.minibatch, batch);
    transaction->grouped = state_has_fields(state) && batch->items.count > 0;
    return !transaction->grouped || group_items(transaction, error);
}

static size_t group_count(const struct transaction *transaction) {
    return 1 + (transaction->grouped ? transaction->grouping.group_count : 0);
}

/* The whole comes last, since it takes over the blocks that the keys' items point into. */
static struct group *group_at(struct transaction *transaction, size_t index) {
    return index + 1 < group_count(transaction) ? &transaction->grouping.groups[index]
                                                : &transaction->whole;
}

size_t transaction_memory(struct transaction *transaction) {
    uint64_t bytes = 0;
    for (size_t i = 0; i < group_count(transaction); i++) {
        const struct group *group = group_at(transaction, i);
        bytes += insert_memory(group->part->core, &group->minibatch);
    }
    return bytes;
}

static void prepare_group(void *transaction, size_t index) {
    struct group *group = group_at(transaction, index);
    group->status = insert_prepare(group->part->core, &group->minibatch);
    group->prepared = group->status == RIFFLE_OK;
}

bool transaction_prepare(struct transaction *transaction, struct error *error) {
    bool is_large = transaction->batch->items.count >= PARALLEL_ITEMS;
    workers_run(is_large ? &transaction->state->env->workers : NULL, group_count(transaction),
                prepare_group, transaction);
    for (size_t i = 0; i < group_count(transaction); i++) {
        riffle_status status = group_at(transaction, i)->status;
        if (status == RIFFLE_NO_MEMORY)
            return error_no_memory(error);
        if (status != RIFFLE_OK)
            return error_set(error, ERROR_TOO_LARGE, "this sampler has seen all that it can count");
    }
    return true;
}

static bool needs_time(const struct transaction *transaction, const struct group *group) {
    return group->minibatch.count > 0 && spec_takes_any_w(&transaction->state->spec);
}

/* The part of a commit that can fail. Only its last step shows, so a failure leaves no trace.
 */
static bool make_room(struct transaction *transaction) {
    struct sampler_state *state = transaction->state;
    const struct batch *batch = transaction->batch;
    for (size_t i = 0; i < group_count(transaction); i++) {
        struct group *group = group_at(transaction, i);
        if (needs_time(transaction, group) &&
            !timeline_reserve(&group->part->timeline, state->spec.window, state->allocator))
            return false;
    }
    return (!transaction->grouped ||
            map_reserve(&state->keys, state->keys.count + transaction->grouping.new_keys.count)) &&
           (!batch->producer ||
            producers_set(&state->producers, span_of(batch->producer), batch->seq));
}

/*
 * A log's timestamps can go backwards, and then the latest so far stands in. A key's timeline sees
 * only its own items, so it could not tell that by itself.
 */
static void advance_log(struct sampler_state *state, struct batch *batch) {
    const struct timeline *timeline = &state->whole.timeline;
    if (timeline->count > 0)
        batch->time_ms = max_u64(batch->time_ms, timeline->marks[timeline->count - 1].last_ms);
    state->log.end = batch->read_up_to;
    if (batch->follows_gap) {
        state->log.from_start = false;
        state->log.whole_from = riffle_get_stats(state->whole.core).seen;
    }
}

bool transaction_commit(struct transaction *transaction, struct error *error) {
    struct sampler_state *state = transaction->state;
    struct batch *batch = transaction->batch;
    if (!make_room(transaction))
        return error_no_memory(error);
    if (batch->read_up_to.next_offset > 0)
        advance_log(state, batch);
    for (size_t i = 0; i < group_count(transaction); i++) {
        struct group *group = group_at(transaction, i);
        if (needs_time(transaction, group))
            timeline_note(&group->part->timeline, batch->time_ms,
                          riffle_get_stats(group->part->core).seen);
        insert_publish(group->part->core);
    }

    uint64_t skipped = batch->items.count - transaction->whole.minibatch.count;
    batch->count += transaction->whole.minibatch.count;
    batch->skipped += skipped;
    state->skipped += skipped;
    state->dropped += batch->dropped;
    if (transaction->whole.minibatch.runs) /* the core has taken them */
        clear_quickly(&batch->items, sizeof batch->items);
    if (transaction->grouped) {
        map_move_all(&transaction->grouping.new_keys, &state->keys);
        state->unkeyed += transaction->grouping.unkeyed;
    }
    transaction->committed = true;
    return true;
}

void transaction_end(struct transaction *transaction) {
    for (size_t i = 0; i < group_count(transaction); i++) {
        struct group *group = group_at(transaction, i);
        if (group->prepared)
            insert_finish(group->part->core);
        if (transaction->committed && group != &transaction->whole)
            keyed_part_count(transaction->state,
                             CONTAINER_OF(group->part, struct keyed_part, part));
    }
    if (transaction->grouped)
        grouping_free(&transaction->grouping, transaction->state);
}
