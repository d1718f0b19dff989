/*
 * A sampler needs memory only for the items that it chooses. If an insert could fail for lack of
 * that, whether a batch went in would depend on what was drawn, and the sample would be biased. So
 * an insert first reserves an estimate that no draw affects. From then on it is refused nothing.
 */
#include "daemon/sampler/batch.h"
#include "daemon/sampler/producers.h"
#include "daemon/sampler/sampler.h"
#include "daemon/sampler/transaction.h"

#include <inttypes.h>

enum {
    MAX_QUEUED_BYTES = 2 << 20,
    UNRESERVED_BYTES = 64 * 1024, /* too little to be worth keeping from others */

    READ_AHEAD_MIN_QUEUED = 6, /* of the eight or nine blocks that fit in the queue */
    READ_AHEAD_MAX_BYTES = 320 * 1024,
    READ_AHEAD_MAX_ITEMS = 4096,
};

/* One attempt, by the sampler's writer */

static bool is_new(struct batch *batch) {
    if (!batch->producer)
        return true;
    const struct map *producers = &batch->sampler->state.producers;
    struct producer *producer = producer_of(map_find(producers, span_of(batch->producer)));

    /* Forgetting another producer to make room would let its retries count twice. */
    if (!producer && producers->count >= batch->max_producers)
        return error_set(batch->error, ERROR_TOO_LARGE,
                         "this sampler has max_producers (%" PRIu64
                         ") already; reuse producer names, or raise it",
                         batch->max_producers);
    batch->duplicate = producer && batch->seq <= producer->seq;
    return !batch->duplicate;
}

static void charge_items_to(struct item_list *items, const riffle_allocator *allocator) {
    for (struct run *run = items->first; run; run = run->next) {
        account_transfer(account_of(run->allocator), account_of(allocator), run->memory);
        run->allocator = allocator;
    }
}

static bool reserve(struct account *account, size_t bytes, struct error *error) {
    if (!account_has_room(account, bytes))
        return error_no_memory(error);
    if (bytes > UNRESERVED_BYTES)
        account_reserve(account, bytes);
    account->ceiling = CEILING_NONE;
    return true;
}

static bool insert(struct batch *batch, bool has_lock, struct error *error) {
    struct sampler *sampler = batch->sampler;
    if (!item_list_seal(&batch->items, &sampler->state.env->workers, error))
        return false;
    batch->too_long = batch->items.too_long;
    if (batch->items.count > 0 && memory_is_full(sampler->account.memory))
        return error_no_memory(error);

    struct transaction transaction;
    bool inserted = transaction_begin(&transaction, &sampler->state, batch, error) &&
                    reserve(&sampler->account, transaction_memory(&transaction), error) &&
                    transaction_prepare(&transaction, error);
    if (inserted) {
        if (!has_lock)
            pthread_rwlock_wrlock(&sampler->lock);
        inserted = transaction_commit(&transaction, error);
        if (!has_lock)
            pthread_rwlock_unlock(&sampler->lock);
    }
    transaction_end(&transaction);
    return inserted;
}

/* The items count as the sampler's meanwhile, since it may keep their blocks rather than copy. */
static void insert_within_limit(struct batch *batch, bool has_lock) {
    struct account *account = &batch->sampler->account;
    const riffle_allocator *origin =
        batch->items.first ? batch->items.first->allocator : &account->allocator;
    bool has_content = batch->items.first || batch->producer || batch->columns ||
                       batch->dropped > 0 || batch->read_up_to.next_offset > 0;
    struct error error;
    error.code = ERROR_NONE;
    charge_items_to(&batch->items, &account->allocator);
    account->refused = 0;
    account->ceiling = CEILING_INSERT;
    if (insert(batch, has_lock, &error)) {
        item_list_free(&batch->items);
        batch->changed |= has_content;
    } else {
        charge_items_to(&batch->items, origin);
        if (error.code == ERROR_NO_MEMORY && account->refused > 0)
            batch->claim.need = account->refused;
        else
            *batch->error = error;
    }
    account->ceiling = CEILING_NONE;
    account_reserve(account, 0);
    account_set_stored(account, account->used);
}

/* Returns false if it was short of memory, and changed nothing. */
static bool attempt(struct batch *batch, bool has_lock) {
    batch->claim.need = 0;
    if (batch->error->code == ERROR_NONE && is_new(batch))
        insert_within_limit(batch, has_lock);
    if (batch->duplicate)
        item_list_free(&batch->items);
    extraction_free(batch->extraction);
    batch->extraction = NULL;
    batch->refused = batch->error->code != ERROR_NONE;
    batch->after = state_summarize(&batch->sampler->state);
    return batch->claim.need == 0;
}

static void run_attempt(struct job *job) {
    struct batch *batch = CONTAINER_OF(job, struct batch, job);
    do
        job->pauses_strand = !attempt(batch, false);
    while (!job->pauses_strand && !batch->refused && batch->refill && batch->refill(batch));
}

/* On the loop */

static void record(const struct batch *batch) {
    struct sampler *sampler = batch->sampler;
    sampler->summary = batch->after;
    sampler->env->totals->items += batch->count;
    sampler->env->totals->skipped_items += batch->skipped;
    if (batch->changed)
        sampler_note_change(sampler);
}

/* Meanwhile the rest of the sampler's queue waits too, which keeps the order. */
static void ask_for_memory(struct claim *claim) {
    struct batch *batch = CONTAINER_OF(claim, struct batch, claim);
    enum verdict verdict = admission_ask(batch->sampler->env->admission, claim);
    if (verdict == VERDICT_NEVER)
        error_no_memory(batch->error);
    if (verdict != VERDICT_WAIT)
        pool_retry(batch->sampler->env->pool, &batch->job);
}

static void after_attempt(struct job *job) {
    struct batch *batch = CONTAINER_OF(job, struct batch, job);
    struct sampler *sampler = batch->sampler;
    admission_end_turn(sampler->env->admission, &sampler->account);
    if (job->pauses_strand) {
        batch->claim = (struct claim){ACTIVITY_INSERT, &sampler->account, batch->claim.need,
                                      .wake = ask_for_memory};
        ask_for_memory(&batch->claim);
        return;
    }
    sampler->queued_bytes -= batch->queued_bytes;
    sampler_dequeued(sampler);
    record(batch);
    batch->done(batch);
}

/* The core holds about this many items whole, which saves time and costs memory. */
static uint64_t head_rate(struct sampler *sampler, uint64_t count) {
    if (sampler->state.spec.seeded) /* what it picks must not depend on timing */
        return 0;
    uint64_t rate = rate_note(&sampler->rate, uv_now(sampler->env->loop), count);
    return memory_is_plentiful(sampler->env->memory) ? rate : 1; /* 1 gives the shortest head */
}

/* Waking a worker costs more than a small insert. */
static bool insert_at_once(struct sampler *sampler, struct batch *batch) {
    if (sampler->queued > 0 || batch->refill || batch->items.unsealed_bytes > 0 ||
        !transaction_is_quick(&sampler->state, batch) ||
        pthread_rwlock_trywrlock(&sampler->lock) != 0)
        return false;
    bool done = attempt(batch, true);
    pthread_rwlock_unlock(&sampler->lock);
    return done;
}

/*
 * While the writer is behind, the loop has time to spare, and has these items in its cache. But a
 * pattern can take too long for the loop.
 */
static bool is_worth_reading_ahead(const struct sampler *sampler, const struct item_list *items) {
    const struct field_settings *fields = sampler->state.fields;
    return sampler->queued >= READ_AHEAD_MIN_QUEUED && fields && !fields->parse &&
           items->unsealed_bytes == 0 && items->count > 0 && items->count <= READ_AHEAD_MAX_ITEMS &&
           items->bytes <= READ_AHEAD_MAX_BYTES && !admission_is_tight(sampler->env->admission);
}

enum submission sampler_submit(struct sampler *sampler, struct batch *batch) {
    const struct sampler_env *env = sampler->env;
    batch->sampler = sampler;
    if (batch->time_ms == 0 && batch->read_up_to.next_offset == 0)
        batch->time_ms = clock_now_ms(env->state.clock);
    batch->count = batch->skipped = batch->keyless = 0;
    batch->stamps = (struct stamp_counts){0};
    batch->changed = false;
    batch->rate = head_rate(sampler, batch->items.count);
    batch->max_producers = env->settings->max_producers;
    if (insert_at_once(sampler, batch)) {
        record(batch);
        return SUBMISSION_DONE;
    }

    if (is_worth_reading_ahead(sampler, &batch->items))
        batch->extraction = extraction_create(&sampler->state, batch, sampler->summary.newest_ms,
                                              &env->memory->buffers.allocator, NULL);
    batch->queued_bytes = batch->items.bytes + sizeof *batch;
    sampler->queued_bytes += batch->queued_bytes;
    batch->job = (struct job){.run = run_attempt, .done = after_attempt};
    sampler_enqueue(sampler, &batch->job);
    bool is_behind =
        sampler->queued_bytes >= MAX_QUEUED_BYTES || admission_is_tight(env->admission);
    return is_behind ? SUBMISSION_WAIT : SUBMISSION_QUEUED;
}
