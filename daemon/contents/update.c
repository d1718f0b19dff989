#include "daemon/contents/update.h"

#include "daemon/contents/producers.h"

enum {
    PARALLEL_ITEMS = 8192,
    QUICK_COST = 8192, /* items drawn, moved or copied */
    QUICK_LABELS = 32,
    QUICK_KEYED_SIZE = 2048, /* what the keys' inserts will cost is not known beforehand */
};

/* `batch` starts zeroed. */
static void describe(struct minibatch *batch, const struct delivery *delivery) {
    batch->count = delivery->list->count;
    batch->rate = delivery->rate;
    batch->runs = delivery->list->first;
    batch->bytes = delivery->list->bytes;
}

bool update_is_quick(const struct contents *contents, const struct delivery *delivery) {
    const struct item_list *list = delivery->list;
    static const double ANY_WEIGHTS[QUICK_LABELS];
    struct minibatch batch = {.weights = contents->weight ? ANY_WEIGHTS : NULL};
    describe(&batch, delivery);
    if (contents_read_fields(contents) && (list->count > QUICK_LABELS || list->bytes > QUICK_COST))
        return false;
    if (contents->by && (contents->weight || contents->spec.size > QUICK_KEYED_SIZE))
        return false;
    return insert_cost(contents->whole.core, &batch) <= QUICK_COST;
}

static struct keyed_part *keyed_of(const struct share *share) {
    return CONTAINER_OF(share->part, struct keyed_part, part);
}

/* Numbers the keys that occur, and returns how many do. */
static uint32_t number_keys(struct update *update) {
    uint32_t count = 0;
    for (size_t i = 0; i < update->labels.readings->count; i++) {
        struct keyed_part *keyed = update->labels.parts[i];
        if (!keyed)
            update->unkeyed++;
        else if (keyed->share == 0)
            keyed->share = ++count;
    }
    return count;
}

/* A counting sort by key, into the lists that follow the shares. */
static void deal_items(struct update *update) {
    const struct labels *labels = &update->labels;
    const struct readings *readings = labels->readings;
    memset(update->keyed, 0, update->keyed_count * sizeof *update->keyed);
    for (size_t i = 0; i < readings->count; i++) {
        if (labels->parts[i]) {
            struct share *share = &update->keyed[labels->parts[i]->share - 1];
            share->part = &labels->parts[i]->part;
            share->batch.count++;
        }
    }
    riffle_item *items = (void *)(update->keyed + update->keyed_count);
    double *weights = (void *)(items + readings->count);
    uint64_t offered = update->delivery->list->count;
    uint64_t whole_rate = update->delivery->rate;
    size_t used = 0;
    for (struct share *share = update->keyed; share < update->keyed + update->keyed_count;
         share++) {
        share->items = items + used;
        share->weights = readings->weights ? weights + used : NULL;
        used += share->batch.count;
        uint64_t rate = max_u64(share_of(whole_rate, share->batch.count, offered), whole_rate > 0);
        share->batch =
            (struct minibatch){.rate = rate, .items = share->items, .weights = share->weights};
    }
    for (size_t i = 0; i < readings->count; i++) {
        if (!labels->parts[i])
            continue;
        struct share *share = &update->keyed[labels->parts[i]->share - 1];
        if (readings->weights)
            share->weights[share->batch.count] = readings->weights[i];
        share->batch.bytes += readings->items[i].length;
        share->items[share->batch.count++] = readings->items[i];
    }
}

static bool share_among_keys(struct update *update) {
    const struct labels *labels = &update->labels;
    const struct readings *readings = labels->readings;
    uint32_t count = number_keys(update);
    if (count == 0)
        return true;
    size_t item_size = sizeof(riffle_item) + (readings->weights ? sizeof(double) : 0);
    update->keyed_size = count * sizeof(struct share) + readings->count * item_size;
    update->keyed = allocator_alloc(update->contents->env->allocator, update->keyed_size);
    if (update->keyed) {
        update->keyed_count = count;
        deal_items(update);
    }
    for (size_t i = 0; i < readings->count; i++)
        if (labels->parts[i])
            labels->parts[i]->share = 0;
    return update->keyed != NULL;
}

static bool label(struct update *update, struct delivery *delivery, struct error *error) {
    const struct contents *contents = update->contents;
    struct labels *labels = &update->labels;
    update->keyed = NULL;
    update->keyed_count = update->keyed_size = update->unkeyed = 0;
    struct readings *readings = delivery->readings;
    delivery->readings = NULL;
    if (!readings)
        readings = readings_take(contents, delivery->list, &contents->env->workers);
    if (!labels_make(labels, contents, readings, delivery->may_skip, error))
        return false;
    if (readings->weights) {
        update->whole.batch = (struct minibatch){.count = readings->count,
                                                 .items = readings->items,
                                                 .bytes = delivery->list->bytes,
                                                 .weights = readings->weights};
    }
    return !labels->parts || share_among_keys(update) || error_no_memory(error);
}

static size_t share_count(const struct update *update) {
    return 1 + (update->labelled ? update->keyed_count : 0);
}

/* The whole comes last, since it takes over the bytes that the others read. */
static struct share *share_at(struct update *update, size_t index) {
    return index + 1 < share_count(update) ? &update->keyed[index] : &update->whole;
}

static void prepare_share(void *update, size_t index) {
    struct share *share = share_at(update, index);
    share->status = insert_prepare(share->part->core, &share->batch);
    share->prepared = share->status == RIFFLE_OK;
}

bool update_prepare(struct update *update, struct contents *contents, struct delivery *delivery,
                    struct error *error) {
    const struct item_list *list = delivery->list;
    update->contents = contents;
    update->delivery = delivery;
    update->published = false;
    clear_quickly(&update->whole, sizeof update->whole);
    update->whole.part = &contents->whole;
    describe(&update->whole.batch, delivery);
    update->labelled = contents_read_fields(contents) && list->count > 0;
    if (update->labelled && !label(update, delivery, error))
        return false;
    workers_run(list->count >= PARALLEL_ITEMS ? &contents->env->workers : NULL, share_count(update),
                prepare_share, update);
    for (size_t i = 0; i < share_count(update); i++) {
        riffle_status status = share_at(update, i)->status;
        if (status == RIFFLE_NO_MEMORY)
            return error_no_memory(error);
        if (status != RIFFLE_OK)
            return error_set(error, ERROR_TOO_LARGE, "this sampler has seen all that it can count");
    }
    return true;
}

static bool needs_mark(const struct update *update, const struct share *share) {
    return share->batch.count > 0 && spec_takes_any_w(&update->contents->spec);
}

/* Does all that can fail. Only the last step shows. */
static bool reserve(struct update *update) {
    struct contents *contents = update->contents;
    const struct delivery *delivery = update->delivery;
    for (size_t i = 0; i < share_count(update); i++) {
        struct share *share = share_at(update, i);
        if (needs_mark(update, share) &&
            !timeline_reserve(&share->part->timeline, contents->spec.window,
                              contents->env->allocator))
            return false;
    }
    return (!update->labelled ||
            map_reserve(&contents->keys, contents->keys.count + update->labels.fresh.count)) &&
           (!delivery->producer ||
            producers_set(&contents->producers, span_of(delivery->producer), delivery->seq));
}

static void publish_position(struct contents *contents, const struct delivery *delivery) {
    struct log_position *position = &contents->position;
    position->next_offset = delivery->position->next_offset;
    position->from_start = delivery->position->from_start;
    if (delivery->follows_gap)
        position->whole_from = riffle_get_stats(contents->whole.core).seen;
}

bool update_publish(struct update *update, struct error *error) {
    struct contents *contents = update->contents;
    const struct delivery *delivery = update->delivery;
    if (!reserve(update))
        return error_no_memory(error);
    if (delivery->position)
        publish_position(contents, delivery);
    for (size_t i = 0; i < share_count(update); i++) {
        struct share *share = share_at(update, i);
        if (needs_mark(update, share))
            timeline_note(&share->part->timeline, delivery->time_ms,
                          riffle_get_stats(share->part->core).seen);
        insert_publish(share->part->core);
    }
    if (update->whole.batch.runs)
        clear_quickly(delivery->list, sizeof *delivery->list);
    if (update->labelled) {
        map_move_all(&update->labels.fresh, &contents->keys);
        contents->unkeyed += update->unkeyed;
        contents->skipped += update->labels.skipped;
    }
    update->published = true;
    return true;
}

void update_finish(struct update *update) {
    for (size_t i = 0; i < share_count(update); i++) {
        struct share *share = share_at(update, i);
        if (share->prepared)
            insert_finish(share->part->core);
        if (update->published && share != &update->whole)
            keyed_part_count(update->contents, keyed_of(share));
    }
    if (update->labelled) {
        allocator_free(update->contents->env->allocator, update->keyed, update->keyed_size);
        labels_free(&update->labels, update->contents);
    }
}
