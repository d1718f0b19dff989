#include "daemon/net/batcher.h"

#include "daemon/sampler/batch.h"
#include "proto/intake/packed.h"

#include <inttypes.h>

#define OUT_OF_MEMORY "the machine is out of memory"

enum {
    FULL_ITEMS = 4000
};

struct datagram_batch {
    struct batch batch;
    struct batcher *batcher;
    struct sampler *sampler;
    struct error error;
};

static void wake_for_memory(struct claim *claim) {
    struct batcher *batcher = CONTAINER_OF(claim, struct batcher, claim);
    batcher->wake(batcher);
}

void batcher_init(struct batcher *batcher, struct service *service,
                  void (*wake)(struct batcher *batcher)) {
    *batcher = (struct batcher){
        .service = service,
        .wake = wake,
        .claim = {ACTIVITY_READ, &batcher->input, BATCHER_FULL_BYTES, .wake = wake_for_memory}};
    account_init(&batcher->input, &service->memory, &service->memory.ingest);
}

static void lose(struct batcher *batcher, uint64_t count, const char *cause) {
    if (count > 0)
        log_limited(LOG_LEVEL_WARNING, "%s lost %" PRIu64 " datagrams: %s", batcher->sampler, count,
                    cause);
    batcher->lost += count;
}

static void report_skips(const struct batcher *batcher, uint64_t count, const char *cause) {
    if (count > 0)
        log_limited(LOG_LEVEL_WARNING, "%s skipped %" PRIu64 " datagrams %s", batcher->sampler,
                    count, cause);
}

void batcher_skip(struct batcher *batcher, uint64_t count) {
    batcher->service->metrics.ingest.skipped_items += count;
    report_skips(batcher, count, "over max_item");
}

static void end_turn_if_idle(struct batcher *batcher) {
    if (batcher->batches == 0)
        admission_end_turn(&batcher->service->admission, &batcher->input);
}

static void finish_batch(struct batch *batch) {
    struct datagram_batch *own = CONTAINER_OF(batch, struct datagram_batch, batch);
    struct batcher *batcher = own->batcher;
    report_skips(batcher, batch->skipped, "with no valid weight");
    if (batch->refused) {
        batcher->lost += batch->dropped;
        lose(batcher, batch->items.count, own->error.message);
        item_list_free(&batch->items);
    }
    sampler_release(own->sampler);
    allocator_free(&batcher->input.allocator, own, sizeof *own);
    batcher->must_wait = false;
    batcher->batches--;
    end_turn_if_idle(batcher);
    batcher->wake(batcher);
}

/* A sampler that was dropped is made again as declared. */
static struct sampler *find_sampler(const struct batcher *batcher, struct error *error) {
    struct service *service = batcher->service;
    struct span name = span_of(batcher->sampler);
    struct sampler *sampler = registry_find(&service->registry, name);
    const struct declaration *declared =
        sampler ? NULL : declarations_find(&service->settings.declarations, batcher->sampler);
    if (declared && !declaration_has_topic(declared)) {
        sampler = registry_create(&service->registry, name, &declared->spec, error);
        if (sampler)
            sampler_establish(sampler);
    }
    if (sampler && !sampler->partitions)
        return sampler_is_usable(sampler, error) ? sampler : NULL;
    error_set(error, ERROR_NOT_FOUND, "that sampler is gone, or a Kafka topic feeds it");
    return NULL;
}

void batcher_flush(struct batcher *batcher) {
    if (batcher->items.count == 0 && batcher->lost == 0)
        return;
    struct error error = {0};
    struct sampler *sampler = find_sampler(batcher, &error);
    struct datagram_batch *own =
        sampler ? allocator_alloc(&batcher->input.allocator, sizeof *own) : NULL;
    if (!own) {
        lose(batcher, batcher->items.count, sampler ? OUT_OF_MEMORY : error.message);
        item_list_free(&batcher->items);
        return;
    }
    *own = (struct datagram_batch){.batch = {.items = batcher->items,
                                             .dropped = batcher->lost,
                                             .may_skip = true,
                                             .error = &own->error,
                                             .done = finish_batch},
                                   .batcher = batcher,
                                   .sampler = sampler_hold(sampler)};
    batcher->items = (struct item_list){0};
    batcher->lost = 0;
    batcher->batches++;
    enum submission submission = sampler_submit(sampler, &own->batch);
    if (submission == SUBMISSION_DONE)
        finish_batch(&own->batch);
    else
        batcher->must_wait = submission == SUBMISSION_WAIT;
}

static void flush_items(struct batcher *batcher) {
    if (batcher->items.count > 0)
        batcher_flush(batcher);
}

void batcher_add(struct batcher *batcher, const struct span *items, size_t count) {
    if (count > 0 &&
        !item_list_add_copies(&batcher->items, items, count, ITEM_LINE, &batcher->input.allocator))
        batcher_add_gap(batcher, count, OUT_OF_MEMORY);
    if (batcher->items.bytes >= BATCHER_FULL_BYTES || batcher->items.count >= FULL_ITEMS)
        batcher_flush(batcher);
}

void batcher_add_gap(struct batcher *batcher, uint64_t count, const char *cause) {
    flush_items(batcher);
    lose(batcher, count, cause);
}

/*
 * When memory is tight it first waits for its own batches, since they free some as they go in. If
 * memory is full for good it reads on, so that the sampler refuses and the loss is counted.
 */
bool batcher_has_room(struct batcher *batcher) {
    struct admission_control *admission = &batcher->service->admission;
    bool is_tight = admission_is_tight(admission);
    if (is_tight)
        flush_items(batcher);
    if (is_tight && batcher->batches == 0)
        return admission_ask(admission, &batcher->claim) != VERDICT_WAIT;
    admission_stop_waiting(&batcher->claim);
    return !is_tight && !batcher->must_wait;
}

/* Others may be waiting for the turn (admission.h), which lasts until its items are in. */
void batcher_rest(struct batcher *batcher) {
    admission_stop_waiting(&batcher->claim);
    if (batcher->input.has_turn)
        flush_items(batcher);
    end_turn_if_idle(batcher);
}
