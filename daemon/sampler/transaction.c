#include "daemon/sampler/transaction.h"

#include "daemon/sampler/producers.h"

enum {
    PARALLEL_ITEMS = 8192,
    QUICK_COST = 8192,       /* items drawn, moved or copied */
    QUICK_FIELD_ITEMS = 32,  /* whose fields must be read */
    QUICK_KEYED_SIZE = 2048, /* the cost of the keys' inserts is not known beforehand */
    SHOWN_COLUMN_BYTES = 160,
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
    struct minibatch minibatch = {.weights = state->spec.weight ? ANY_WEIGHTS : NULL};
    describe(&minibatch, batch);
    if (state->fields && (state->fields->parse || batch->items.count > QUICK_FIELD_ITEMS ||
                          batch->items.bytes > QUICK_COST))
        return false;
    if (state->spec.by && (state->spec.weight || state->spec.size > QUICK_KEYED_SIZE))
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
        extraction = extraction_create(state, batch, state->clock.time_ms, state->allocator,
                                       &state->env->workers);
    if (!grouping_create(grouping, state, extraction, batch, error))
        return false;

    if (extraction->weights)
        transaction->whole.minibatch = (struct minibatch){.count = extraction->count,
                                                          .items = extraction->items,
                                                          .bytes = batch->items.bytes,
                                                          .weights = extraction->weights};
    transaction->whole.times_ms = extraction->times_ms;
    for (size_t i = 0; i < grouping->group_count && batch->rate > 0; i++) {
        struct minibatch *keyed = &grouping->groups[i].minibatch;
        keyed->rate = max_u64(share_of(batch->rate, keyed->count, batch->items.count), 1);
    }
    return true;
}

static bool check_columns(const struct sampler_state *state, const char *columns,
                          struct error *error) {
    const char *own = state_columns(state);
    if (!columns || !own || strcmp(columns, own) == 0)
        return true;
    size_t same = 0;
    for (size_t i = 0; own[i] == columns[i]; i++)
        same = own[i] == ',' ? i + 1 : same;
    const char *skip = same > SHOWN_COLUMN_BYTES / 2 ? "..." : "";
    size_t from = *skip ? same : 0;
    return error_set(
        error, ERROR_BAD_REQUEST,
        "this sampler's columns are \"%s%.*s\", but the header or columns of this input "
        "are \"%s%.*s\"; use another sampler, or give columns if the input has no header",
        skip, SHOWN_COLUMN_BYTES, own + from, skip, SHOWN_COLUMN_BYTES, columns + from);
}

bool transaction_begin(struct transaction *transaction, struct sampler_state *state,
                       struct batch *batch, struct error *error) {
    clear_quickly(transaction, offsetof(struct transaction, grouping));
    transaction->state = state;
    transaction->batch = batch;
    transaction->whole.part = &state->whole;
    describe(&transaction->whole.minibatch, batch);
    if (!check_columns(state, batch->columns, error))
        return false;
    transaction->grouped = state->fields && batch->items.count > 0;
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

/* How many marks its timeline may need. */
static uint64_t marks_for(const struct transaction *transaction, const struct group *group) {
    if (group->minibatch.count == 0 ||
        (group != &transaction->whole && !spec_takes_any_w(&transaction->state->spec)))
        return 0;
    return group->times_ms ? timeline_marks_for(group->times_ms, group->minibatch.count) : 1;
}

/* The part of a commit that can fail. Only its last step shows, so a failure leaves no trace. */
static bool make_room(struct transaction *transaction) {
    struct sampler_state *state = transaction->state;
    const struct batch *batch = transaction->batch;
    for (size_t i = 0; i < group_count(transaction); i++) {
        struct group *group = group_at(transaction, i);
        if (!timeline_reserve(&group->part->timeline, marks_for(transaction, group),
                              state_window(state), state->allocator))
            return false;
    }
    if (batch->columns && !state_columns(state) &&
        !(transaction->columns = state_copy_text(state, span_of(batch->columns))))
        return false;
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
    batch->time_ms = max_u64(batch->time_ms, timeline_newest_ms(&state->whole.timeline));
    state->log.end = batch->read_up_to;
    if (batch->follows_gap) {
        state->log.from_start = false;
        state->log.whole_from = riffle_get_stats(state->whole.core).seen;
    }
}

static void advance_clock(struct sampler_state *state, const struct grouping *grouping,
                          struct batch *batch) {
    stamp_counts_add(&batch->stamps,
                     stamp_counts_since(state->clock.counts, grouping->clock.counts));
    state->clock = grouping->clock;
    if (grouping->retract_to_ms == 0)
        return;
    timeline_retract(&state->whole.timeline, grouping->retract_to_ms);
    for (struct map_entry *entry = NULL; (entry = map_next(&state->keys, entry));)
        timeline_retract(&keyed_part_of(entry)->part.timeline, grouping->retract_to_ms);
}

static void publish(const struct transaction *transaction, const struct group *group) {
    const struct sampler_state *state = transaction->state;
    struct part *part = group->part;
    uint64_t seen = riffle_get_stats(part->core).seen;
    if (marks_for(transaction, group) > 0 && group->times_ms)
        timeline_note_each(&part->timeline, group->times_ms, group->minibatch.count, seen,
                           state_window(state), state->allocator);
    else if (marks_for(transaction, group) > 0)
        timeline_note(&part->timeline, transaction->batch->time_ms, seen);
    insert_publish(part->core);
}

static void count_items(struct transaction *transaction) {
    struct sampler_state *state = transaction->state;
    struct batch *batch = transaction->batch;
    uint64_t skipped = batch->items.count - transaction->whole.minibatch.count;
    batch->count += transaction->whole.minibatch.count;
    batch->skipped += skipped;
    state->skipped += skipped;
    if (transaction->grouped) {
        state->unkeyed += transaction->grouping.unkeyed;
        batch->keyless += transaction->grouping.keyless;
    }
}

bool transaction_commit(struct transaction *transaction, struct error *error) {
    struct sampler_state *state = transaction->state;
    struct batch *batch = transaction->batch;
    if (!make_room(transaction))
        return error_no_memory(error);
    if (transaction->columns)
        state->columns = transaction->columns;
    if (batch->read_up_to.next_offset > 0)
        advance_log(state, batch);
    if (batch->dropped > 0)
        state->drops = (struct drops){state->drops.count + batch->dropped,
                                      riffle_get_stats(state->whole.core).seen,
                                      clock_wall_ms(state->env->clock)};
    if (transaction->whole.times_ms)
        advance_clock(state, &transaction->grouping, batch);
    for (size_t i = 0; i < group_count(transaction); i++)
        publish(transaction, group_at(transaction, i));

    count_items(transaction);
    if (transaction->whole.minibatch.runs) /* the core has taken them */
        clear_quickly(&batch->items, sizeof batch->items);
    if (transaction->grouped)
        map_move_all(&transaction->grouping.new_keys, &state->keys);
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
    if (!transaction->committed)
        state_free_text(transaction->state, transaction->columns);
    if (transaction->grouped)
        grouping_free(&transaction->grouping, transaction->state);
}
