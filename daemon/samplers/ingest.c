#include "daemon/samplers/ingest.h"

#include "daemon/contents/producers.h"

#include <inttypes.h>

enum {
    AHEAD_MIN_QUEUED = 6, /* of the eight or nine blocks that a stream may have under way */
    AHEAD_MAX_BYTES = 320 * 1024,
    AHEAD_MAX_ITEMS = 4096,
};

static bool is_new(struct ingest *ingest) {
    const struct delivery *delivery = &ingest->delivery;
    if (!delivery->producer)
        return true;
    const struct map *producers = &ingest->sampler->contents.producers;
    struct producer *producer = producer_of(map_find(producers, span_of(delivery->producer)));
    /* Forgetting another producer to make room would let its retries count twice. */
    if (!producer && producers->count >= ingest->max_producers)
        return error_set(ingest->error, ERROR_TOO_LARGE,
                         "this sampler has max_producers (%" PRIu64
                         ") already; reuse producer names, or raise it",
                         ingest->max_producers);
    ingest->duplicate = producer && delivery->seq <= producer->seq;
    return !ingest->duplicate;
}

/*
 * A sampler needs memory only for the items that it chooses. Left to the allocator, a full daemon
 * would refuse some draws and accept others, so refuse before anything is drawn.
 */
static bool has_headroom(const struct ingest *ingest) {
    return !ingest->nearly_full || ingest->delivery.list->count == 0 ||
           error_no_memory(ingest->error);
}

static void insert(struct ingest *ingest, bool locked) {
    struct sampler *sampler = ingest->sampler;
    struct delivery *delivery = &ingest->delivery;
    uint64_t offered = delivery->list->count;
    struct update update;
    if (update_prepare(&update, &sampler->contents, delivery, ingest->error)) {
        if (!locked)
            pthread_rwlock_wrlock(&sampler->lock);
        update_publish(&update, ingest->error);
        if (!locked)
            pthread_rwlock_unlock(&sampler->lock);
    }
    if (update.published) {
        ingest->count = update.whole.batch.count;
        ingest->skipped = offered - ingest->count;
        ingest->changed = offered > 0 || delivery->producer || delivery->position;
    }
    update_finish(&update);
}

static void apply(struct ingest *ingest, bool locked) {
    if (ingest->error->code == ERROR_NONE && is_new(ingest) && has_headroom(ingest))
        insert(ingest, locked);
    ingest->failed = ingest->error->code != ERROR_NONE;
    ingest->seen = riffle_get_stats(ingest->sampler->contents.whole.core).seen;
}

static void finish(struct ingest *ingest) {
    if (ingest->changed)
        sampler_note_change(ingest->sampler);
    ingest->done(ingest);
}

static void run_queued(struct job *job) {
    struct ingest *ingest = CONTAINER_OF(job, struct ingest, job);
    item_list_seal(ingest->delivery.list, &ingest->sampler->env->contents.workers, ingest->error);
    apply(ingest, false);
    readings_free(ingest->delivery.readings);
    item_list_free(ingest->delivery.list);
}

static void finish_queued(struct job *job) {
    struct ingest *ingest = CONTAINER_OF(job, struct ingest, job);
    sampler_dequeued(ingest->sampler);
    finish(ingest);
}

/* The rate sets the length of the head. A daemon that is short of memory asks for the shortest. */
static uint64_t rate_for(struct sampler *sampler, uint64_t count) {
    const struct sampler_env *env = sampler->env;
    if (sampler->contents.spec.seeded) /* it must not depend on timing */
        return 0;
    uint64_t rate = rate_note(&sampler->rate, uv_now(env->loop), count);
    return memory_is_plentiful(env->memory) ? rate : 1;
}

/* While the writer is behind, the loop would only wait for it, and has the items in its cache. */
static bool is_worth_reading_ahead(const struct sampler *sampler, const struct item_list *list) {
    return sampler->queued >= AHEAD_MIN_QUEUED && contents_read_fields(&sampler->contents) &&
           list->unsealed_bytes == 0 && list->count > 0 && list->count <= AHEAD_MAX_ITEMS &&
           list->bytes <= AHEAD_MAX_BYTES && memory_is_plentiful(sampler->env->memory);
}

void ingest_start(struct ingest *ingest) {
    struct sampler *sampler = ingest->sampler;
    struct delivery *delivery = &ingest->delivery;
    if (delivery->time_ms == 0)
        delivery->time_ms = clock_now_ms(sampler->env->contents.clock);
    ingest->nearly_full = memory_is_nearly_full(sampler->env->memory);
    delivery->rate = rate_for(sampler, delivery->list->count);
    if (sampler->queued == 0 && delivery->list->unsealed_bytes == 0 &&
        update_is_quick(&sampler->contents, delivery) &&
        pthread_rwlock_trywrlock(&sampler->lock) == 0) {
        apply(ingest, true);
        pthread_rwlock_unlock(&sampler->lock);
        finish(ingest);
        return;
    }
    if (is_worth_reading_ahead(sampler, delivery->list))
        delivery->readings = readings_take(&sampler->contents, delivery->list, NULL);
    ingest->job = (struct job){.run = run_queued, .done = finish_queued};
    sampler_enqueue(sampler, &ingest->job);
}
