#include "daemon/samplers/ingest.h"

#include "daemon/samplers/producers.h"

#include <inttypes.h>

/* The most items that the loop will draw, move or copy itself, to save a hand-off. */
enum {
    LOOP_COST_LIMIT = 8192
};

static struct minibatch minibatch_of(const struct parcel *parcel) {
    return (struct minibatch){
        .count = parcel->count, .runs = parcel->first, .bytes = parcel->bytes};
}

static bool is_new(struct ingest *ingest) {
    if (!ingest->producer)
        return true;
    const struct map *producers = &ingest->sampler->producers;
    struct producer *producer = producer_of(map_find(producers, span_of(ingest->producer)));
    /* Forgetting another producer to make room would let its retries count twice. */
    if (!producer && producers->count >= ingest->max_producers)
        return fault_set(ingest->fault, FAULT_TOO_LARGE,
                         "this sampler has max_producers (%" PRIu64
                         ") already; reuse producer names, or raise it",
                         ingest->max_producers);
    ingest->duplicate = producer && ingest->seq <= producer->seq;
    return !ingest->duplicate;
}

static void publish(struct ingest *ingest) {
    struct sampler *sampler = ingest->sampler;
    if (ingest->producer &&
        !producers_set(&sampler->producers, span_of(ingest->producer), ingest->seq)) {
        fault_no_memory(ingest->fault);
        return;
    }
    insert_publish(sampler->core);
    ingest->count = ingest->parcel->count;
    ingest->changed = ingest->count > 0 || ingest->producer;
    *ingest->parcel = (struct parcel){0};
}

static void insert(struct ingest *ingest, bool locked) {
    struct sampler *sampler = ingest->sampler;
    struct minibatch batch = minibatch_of(ingest->parcel);
    riffle_status status = insert_prepare(sampler->core, &batch);
    if (status == RIFFLE_NO_MEMORY)
        fault_no_memory(ingest->fault);
    else if (status != RIFFLE_OK)
        fault_set(ingest->fault, FAULT_TOO_LARGE, "this sampler has seen all that it can count");
    if (status != RIFFLE_OK)
        return;
    if (!locked)
        pthread_rwlock_wrlock(&sampler->lock);
    publish(ingest);
    if (!locked)
        pthread_rwlock_unlock(&sampler->lock);
    insert_finish(sampler->core);
}

static void apply(struct ingest *ingest, bool locked) {
    if (ingest->fault->code == FAULT_NONE && is_new(ingest))
        insert(ingest, locked);
    ingest->failed = ingest->fault->code != FAULT_NONE;
    ingest->seen = riffle_get_stats(ingest->sampler->core).seen;
}

static void finish(struct ingest *ingest) {
    if (ingest->changed)
        sampler_note_change(ingest->sampler);
    ingest->done(ingest);
}

static void run_queued(struct job *job) {
    struct ingest *ingest = CONTAINER_OF(job, struct ingest, job);
    riffle_workers workers = pool_workers(ingest->sampler->env->pool);
    parcel_seal(ingest->parcel, &workers, ingest->fault);
    apply(ingest, false);
    parcel_free(ingest->parcel);
}

static void finish_queued(struct job *job) {
    struct ingest *ingest = CONTAINER_OF(job, struct ingest, job);
    sampler_dequeued(ingest->sampler);
    finish(ingest);
}

void ingest_start(struct ingest *ingest) {
    struct sampler *sampler = ingest->sampler;
    struct minibatch batch = minibatch_of(ingest->parcel);
    if (sampler->queued == 0 && ingest->parcel->unsealed_bytes == 0 &&
        insert_cost(sampler->core, &batch) <= LOOP_COST_LIMIT &&
        pthread_rwlock_trywrlock(&sampler->lock) == 0) {
        apply(ingest, true);
        pthread_rwlock_unlock(&sampler->lock);
        finish(ingest);
        return;
    }
    ingest->job = (struct job){.run = run_queued, .done = finish_queued};
    sampler_enqueue(sampler, &ingest->job);
}
