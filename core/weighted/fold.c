/* Sieves from newest to oldest, reading only keys, and then copies the survivors, oldest first. */
#include "core/weighted/sieve.h"
#include "core/weighted/store.h"

enum {
    FIRST_ROUND_KEYS = 4096,
    MAX_ROUND_KEYS = 1 << 18,
    PREFETCH_DISTANCE = 8,
};

struct fold {
    riffle_sampler *sampler;
    const struct minibatch *batch;
    uint64_t expired; /* the last position outside the window, once the minibatch is in */
    struct sieve sieve;
    /* The survivors are the minibatch's up to here, then the young shelf's, then the old one's. */
    size_t batch_end;
    size_t young_end;
};

/* In rounds that double, so that each draws its keys under the ceiling that the newer ones left. */
static bool sieve_batch(struct fold *fold) {
    const riffle_sampler *sampler = fold->sampler;
    uint64_t first = max_u64(fold->expired, sampler->seen) - sampler->seen;
    uint64_t end = fold->batch->count;
    size_t bytes = (size_t)min_u64(end - first, MAX_ROUND_KEYS) * sizeof(uint64_t);
    uint64_t *keys = allocator_alloc(&sampler->allocator, bytes);
    bool sound = keys != NULL;
    for (uint64_t round = FIRST_ROUND_KEYS; sound && end > first;
         round = min_u64(2 * round, MAX_ROUND_KEYS)) {
        size_t count = (size_t)min_u64(round, end - first);
        end -= count;
        struct key_request request = {sampler->seen + end, count, fold->batch->weights + end,
                                      fold->sieve.ceiling};
        keys_draw(&sampler->config, request, keys);
        sound = sieve_pass(&fold->sieve, keys, 0, count, end);
    }
    allocator_free(&sampler->allocator, keys, bytes);
    return sound;
}

static bool sieve_shelf(struct fold *fold, const struct shelf *shelf) {
    return sieve_pass(&fold->sieve, shelf->keys, shelf_rank(shelf, fold->expired), shelf->count, 0);
}

/* Replaces *old with a new shelf if it has no room for the survivors, or has largely expired. */
static bool sieve_all(struct fold *fold, struct shelf *old) {
    const struct shelf *live = weighted_store(fold->sampler)->shelves;
    if (!sieve_batch(fold))
        return false;
    fold->batch_end = fold->sieve.count;
    if (!sieve_shelf(fold, &live[YOUNG]))
        return false;
    fold->young_end = fold->sieve.count;
    if (fold->young_end <= old->capacity - old->count &&
        shelf_rank(old, fold->expired) <= old->count / 2)
        return true;
    return sieve_shelf(fold, &live[OLD]) &&
           shelf_open(old, OLD_CAPACITY_PER_ITEM * fold->sieve.count, &fold->sampler->allocator);
}

static bool copy_from_shelf(const struct fold *fold, const struct shelf *from, size_t first,
                            size_t end, struct shelf *to) {
    const struct survivor *survivors = fold->sieve.survivors;
    while (end-- > first) {
        if (end >= first + PREFETCH_DISTANCE)
            __builtin_prefetch(from->picks[survivors[end - PREFETCH_DISTANCE].index].item.data);
        const riffle_pick *pick = &from->picks[survivors[end].index];
        if (!shelf_add(to, &pick->item, pick->position, survivors[end].key,
                       &fold->sampler->allocator))
            return false;
    }
    return true;
}

static riffle_status copy_from_batch(const struct fold *fold, struct shelf *to) {
    const riffle_allocator *allocator = &fold->sampler->allocator;
    struct batch_reader reader;
    riffle_status status =
        batch_open(&reader, fold->batch, allocator) ? RIFFLE_OK : RIFFLE_NO_MEMORY;
    for (size_t left = fold->batch_end; left > 0 && status == RIFFLE_OK; left--) {
        struct survivor survivor = fold->sieve.survivors[left - 1];
        uint64_t position = fold->sampler->seen + survivor.index + 1;
        riffle_item item;
        if (!batch_item(&reader, survivor.index, &item))
            status = RIFFLE_CANCELLED;
        else if (!shelf_add(to, &item, position, survivor.key, allocator))
            status = RIFFLE_NO_MEMORY;
    }
    batch_close(&reader);
    return status;
}

static riffle_status copy_all(const struct fold *fold, struct shelf *old) {
    const struct shelf *live = weighted_store(fold->sampler)->shelves;
    size_t first = old->count;
    if (!copy_from_shelf(fold, &live[OLD], fold->young_end, fold->sieve.count, old) ||
        !copy_from_shelf(fold, &live[YOUNG], fold->batch_end, fold->young_end, old))
        return RIFFLE_NO_MEMORY;
    riffle_status status = copy_from_batch(fold, old);
    shelf_seal(old, first);
    return status;
}

riffle_status weighted_fold(struct weighted_sampler *weighted, const struct minibatch *batch) {
    riffle_sampler *sampler = &weighted->base;
    struct store *staged = &weighted->staged;
    staged->folded = sampler->seen + batch->count;
    struct fold fold = {
        .sampler = sampler,
        .batch = batch,
        .expired = staged->folded - min_u64(staged->folded, sampler->config.window),
        .sieve = sieve_open(sampler->config.size, &sampler->allocator),
    };
    struct shelf *old = &staged->shelves[OLD];
    riffle_status status = sieve_all(&fold, old) ? copy_all(&fold, old) : RIFFLE_NO_MEMORY;
    sieve_close(&fold.sieve);
    if (status == RIFFLE_OK && !store_renew_young(staged, weighted))
        return RIFFLE_NO_MEMORY;
    return status;
}
