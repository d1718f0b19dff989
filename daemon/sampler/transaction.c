#include "daemon/sampler/transaction.h"

#include "daemon/sampler/producers.h"

enum {
    QUICK_COST = 8192,       /* items drawn, moved or copied */
    QUICK_FIELD_ITEMS = 32,  /* whose fields must be read */
    QUICK_KEYED_SIZE = 2048, /* the cost of the keys' inserts is not known beforehand */
    SHOWN_COLUMN_BYTES = 160,
    SHORTEST_HEAD_RATE = 1,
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
    if (state->spec.by &&
        (state->spec.weight || state->spec.budget > 0 || state->spec.size > QUICK_KEYED_SIZE))
        return false;
    return insert_cost(state->whole.core, &minibatch) <= QUICK_COST;
}

/*
 * Under a budget all heads are short, and the whole copies its items too: the memory of blocks that
 * it took over would not follow from the items' lengths.
 */
static void describe_groups(struct transaction *transaction) {
    const struct batch *batch = transaction->batch;
    struct grouping *grouping = &transaction->grouping;
    const struct extraction *extraction = grouping->extraction;
    bool has_budget = transaction->state->spec.budget > 0;
    if (extraction->weights || has_budget)
        transaction->whole.minibatch =
            (struct minibatch){.count = extraction->count,
                               .rate = has_budget ? SHORTEST_HEAD_RATE : 0,
                               .items = extraction->items,
                               .bytes = batch->items.bytes,
                               .weights = extraction->weights};
    transaction->whole.times_ms = extraction->times_ms;
    uint64_t rate = has_budget ? SHORTEST_HEAD_RATE : batch->rate;
    for (size_t i = 0; i < grouping->group_count && rate > 0; i++) {
        struct minibatch *keyed = &grouping->groups[i].minibatch;
        keyed->rate = max_u64(share_of(rate, keyed->count, batch->items.count), SHORTEST_HEAD_RATE);
    }
}

static bool group_items(struct transaction *transaction, struct error *error) {
    const struct sampler_state *state = transaction->state;
    struct batch *batch = transaction->batch;
    struct grouping *grouping = &transaction->grouping;
    struct extraction *extraction = batch->extraction;
    batch->extraction = NULL;
    transaction->aliases = (struct alias_update){0};
    transaction->budget = (struct budget_plan){0};
    if (!extraction)
        extraction = extraction_create(state, batch, state->clock.time_ms, state->allocator,
                                       &state->env->workers);
    if (!grouping_create(grouping, state, extraction, batch, error))
        return false;
    describe_groups(transaction);
    struct field_context context = extraction_context(state, batch);
    if (state_has_auto_parts(state) &&
        !alias_update_begin(&transaction->aliases, state, grouping, &context))
        return error_no_memory(error);
    return state->spec.budget == 0 ||
           budget_plan_begin(&transaction->budget, state, grouping, &transaction->whole) ||
           error_no_memory(error);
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
    transaction->whole.core = state->whole.core;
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
    uint64_t bytes = transaction->grouped ? budget_plan_memory(&transaction->budget) : 0;
    for (size_t i = 0; i < group_count(transaction); i++) {
        const struct group *group = group_at(transaction, i);
        bytes += group->core ? insert_memory(group->core, &group->minibatch) : 0;
    }
    return bytes;
}

static void prepare_group(void *transaction, size_t index) {
    struct group *group = group_at(transaction, index);
    group->status = insert_prepare(group->core, &group->minibatch);
    group->prepared = group->status == RIFFLE_OK;
}

bool transaction_prepare(struct transaction *transaction, struct error *error) {
    const struct grouping *grouping = &transaction->grouping;
    if (transaction->grouped && !budget_plan_prepare(&transaction->budget, grouping))
        return error_no_memory(error);
    workers_run(transaction->grouped ? grouping_workers(grouping, transaction->state) : NULL,
                group_count(transaction), prepare_group, transaction);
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
            map_reserve(&state->keys,
                        state->keys.count + transaction->grouping.admission.new_keys.count)) &&
           (!batch->producer ||
            producers_set(&state->producers, span_of(batch->producer), batch->seq));
}

static void advance_log(struct sampler_state *state, const struct batch *batch) {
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
    uint64_t time_ms = max_u64(grouping->retract_to_ms, timeline_newest_ms(&state->whole.timeline));
    for (struct map_entry *entry = NULL; (entry = map_next(&state->keys, entry));)
        timeline_retract(&keyed_part_of(entry)->part.timeline, time_ms);
}

/*
 * Times can go backwards, as a log's timestamps do, and then the latest so far stands in. A key's
 * timeline sees only its own items, so it could not tell that by itself.
 */
static void note_times(const struct transaction *transaction, const struct group *group) {
    const struct sampler_state *state = transaction->state;
    struct timeline *timeline = &group->part->timeline;
    uint64_t latest_ms = timeline_newest_ms(&state->whole.timeline);
    uint64_t seen = riffle_get_stats(group->core).seen;
    if (!group->times_ms) {
        timeline_note(timeline, max_u64(transaction->batch->time_ms, latest_ms), seen);
        return;
    }
    for (size_t i = 0; i < group->minibatch.count && group->times_ms[i] < latest_ms; i++)
        group->times_ms[i] = latest_ms;
    timeline_note_each(timeline, group->times_ms, group->minibatch.count, seen, state_window(state),
                       state->allocator);
}

static void publish(const struct transaction *transaction, const struct group *group) {
    const struct minibatch *minibatch = &group->minibatch;
    if (marks_for(transaction, group) > 0)
        note_times(transaction, group);
    if (transaction->state->spec.budget > 0)
        group->part->offered = footprint_offer(group->part, minibatch);
    if (minibatch->prefixes)
        group_key(group)->last_position = minibatch->prefixes[minibatch->count - 1];
    insert_publish(group->core);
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
    if (transaction->grouped) {
        budget_plan_commit(&transaction->budget);
        alias_update_commit(&transaction->aliases, state, &transaction->grouping);
        key_admission_commit(&transaction->grouping.admission, state);
    }
    transaction->committed = true;
    return true;
}

void transaction_end(struct transaction *transaction) {
    for (size_t i = 0; i < group_count(transaction); i++) {
        struct group *group = group_at(transaction, i);
        if (group->prepared)
            insert_finish(group->core);
        if (transaction->committed && group != &transaction->whole)
            keyed_part_count(transaction->state, group_key(group));
    }
    if (!transaction->committed)
        state_free_text(transaction->state, transaction->columns);
    if (!transaction->grouped)
        return;
    budget_plan_end(&transaction->budget, transaction->state, transaction->committed);
    alias_update_end(&transaction->aliases, transaction->state, &transaction->grouping);
    grouping_free(&transaction->grouping, transaction->state);
}
