#include "core/weighted/key_filter.h"

#include <math.h>

enum {
    BUCKET_SHIFT = KEY_FRACTION_BITS - 3,
    SLICE_KEYS = 256,
};

struct key_filter key_filter_init(uint64_t size, const riffle_allocator *allocator) {
    return (struct key_filter){.allocator = allocator, .size = size, .ceiling = KEY_NONE};
}

void key_filter_free(const struct key_filter *filter) {
    allocator_free(filter->allocator, filter->survivors,
                   filter->capacity * sizeof *filter->survivors);
    allocator_free(filter->allocator, filter->buckets,
                   filter->bucket_count * sizeof *filter->buckets);
}

static bool reserve(struct key_filter *filter, size_t more) {
    if (more <= filter->capacity - filter->count)
        return true;
    size_t capacity = 2 * filter->capacity + more;
    struct surviving_key *grown =
        allocator_resize(filter->allocator, filter->survivors, filter->capacity * sizeof *grown,
                         capacity * sizeof *grown);
    if (!grown)
        return false;
    filter->survivors = grown;
    filter->capacity = capacity;
    return true;
}

/*
 * Sets up the buckets, once the first `size` keys have all survived. No later key above their
 * highest bucket can survive, so the buckets end there.
 */
static bool start_counting(struct key_filter *filter) {
    uint64_t largest = 0;
    for (size_t i = 0; i < filter->count; i++)
        largest = max_u64(largest, filter->survivors[i].key);
    size_t bucket_count = (size_t)(largest >> BUCKET_SHIFT) + 1;
    filter->buckets = allocator_alloc(filter->allocator, bucket_count * sizeof *filter->buckets);
    if (!filter->buckets)
        return false;
    memset(filter->buckets, 0, bucket_count * sizeof *filter->buckets);
    for (size_t i = 0; i < filter->count; i++)
        filter->buckets[filter->survivors[i].key >> BUCKET_SHIFT]++;
    filter->bucket_count = bucket_count;
    filter->below_ceiling = filter->count;
    filter->ceiling = (uint64_t)bucket_count << BUCKET_SHIFT;
    return true;
}

/* Appends the keys below the ceiling, without a branch that could be mispredicted. */
static void gather(struct key_filter *filter, const uint64_t *keys, size_t first, size_t end,
                   uint64_t base) {
    struct surviving_key *next = filter->survivors + filter->count;
    uint64_t ceiling = filter->ceiling;
    while (end-- > first) {
        uint64_t key = keys[end];
        *next = (struct surviving_key){key, base + end};
        next += key < ceiling;
    }
    filter->count = (size_t)(next - filter->survivors);
}

/*
 * Adds the survivors from `first` on to their buckets, and lowers the ceiling whenever there are
 * `size` keys below its top bucket. Drops any that are above the ceiling by the time their turn
 * comes.
 */
static void lower_ceiling(struct key_filter *filter, size_t first) {
    size_t top = (size_t)(filter->ceiling >> BUCKET_SHIFT) - 1;
    uint64_t spare = filter->below_ceiling - filter->size;
    size_t kept = first;
    for (size_t i = first, end = filter->count; i < end; i++) {
        size_t bucket = (size_t)(filter->survivors[i].key >> BUCKET_SHIFT);
        if (bucket > top)
            continue;
        filter->survivors[kept++] = filter->survivors[i];
        filter->buckets[bucket]++;
        for (spare++; spare >= filter->buckets[top]; top--)
            spare -= filter->buckets[top];
    }
    filter->count = kept;
    filter->below_ceiling = filter->size + spare;
    filter->ceiling = (uint64_t)(top + 1) << BUCKET_SHIFT;
}

bool key_filter_add(struct key_filter *filter, const uint64_t *keys, size_t first, size_t end,
                    uint64_t base) {
    while (end > first) {
        size_t before = filter->count;
        size_t length = (size_t)min_u64(end - first, SLICE_KEYS);
        if (!filter->buckets)
            length = (size_t)min_u64(length, filter->size - before);
        if (!reserve(filter, length))
            return false;
        gather(filter, keys, end - length, end, base);
        end -= length;
        if (filter->buckets)
            lower_ceiling(filter, before);
        else if (filter->count == filter->size && !start_counting(filter))
            return false;
    }
    return true;
}

/* The array of survivors doubles, and the buckets reach up to the largest of the first keys. */
uint64_t key_filter_memory(uint64_t size, uint64_t survivors, double log2_key) {
    uint64_t octaves = (uint64_t)fmin(fmax(KEY_BIAS + log2_key, 0), KEY_OCTAVES);
    uint64_t buckets = survivors >= size ? octaves << (KEY_FRACTION_BITS - BUCKET_SHIFT) : 0;
    return (survivors + survivors / 2) * sizeof(struct surviving_key) + buckets * sizeof(uint32_t);
}
