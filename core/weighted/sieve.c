#include "core/weighted/sieve.h"

#include <math.h>

enum {
    BUCKET_SHIFT = KEY_FRACTION_BITS - 3,
    SLICE_KEYS = 256,
};

struct sieve sieve_open(uint64_t size, const riffle_allocator *allocator) {
    return (struct sieve){.allocator = allocator, .size = size, .ceiling = KEY_NONE};
}

void sieve_close(const struct sieve *sieve) {
    allocator_free(sieve->allocator, sieve->survivors, sieve->capacity * sizeof *sieve->survivors);
    allocator_free(sieve->allocator, sieve->buckets, sieve->bucket_count * sizeof *sieve->buckets);
}

static bool reserve(struct sieve *sieve, size_t more) {
    if (more <= sieve->capacity - sieve->count)
        return true;
    size_t capacity = 2 * sieve->capacity + more;
    struct surviving_key *grown =
        allocator_resize(sieve->allocator, sieve->survivors, sieve->capacity * sizeof *grown,
                         capacity * sizeof *grown);
    if (!grown)
        return false;
    sieve->survivors = grown;
    sieve->capacity = capacity;
    return true;
}

/* Until now every key has survived. No later one will from a higher bucket than theirs. */
static bool start_counting(struct sieve *sieve) {
    uint64_t largest = 0;
    for (size_t i = 0; i < sieve->count; i++)
        largest = max_u64(largest, sieve->survivors[i].key);
    size_t bucket_count = (size_t)(largest >> BUCKET_SHIFT) + 1;
    sieve->buckets = allocator_alloc(sieve->allocator, bucket_count * sizeof *sieve->buckets);
    if (!sieve->buckets)
        return false;
    memset(sieve->buckets, 0, bucket_count * sizeof *sieve->buckets);
    for (size_t i = 0; i < sieve->count; i++)
        sieve->buckets[sieve->survivors[i].key >> BUCKET_SHIFT]++;
    sieve->bucket_count = bucket_count;
    sieve->below_ceiling = sieve->count;
    sieve->ceiling = (uint64_t)bucket_count << BUCKET_SHIFT;
    return true;
}

/* Appends the keys below the ceiling, without a branch that could be mispredicted. */
static void gather(struct sieve *sieve, const uint64_t *keys, size_t first, size_t end,
                   uint64_t base) {
    struct surviving_key *next = sieve->survivors + sieve->count;
    uint64_t ceiling = sieve->ceiling;
    while (end-- > first) {
        uint64_t key = keys[end];
        *next = (struct surviving_key){key, base + end};
        next += key < ceiling;
    }
    sieve->count = (size_t)(next - sieve->survivors);
}

/* Counts the survivors from `first` on, and drops those that the ceiling has passed meanwhile. */
static void lower_ceiling(struct sieve *sieve, size_t first) {
    size_t top = (size_t)(sieve->ceiling >> BUCKET_SHIFT) - 1;
    uint64_t spare = sieve->below_ceiling - sieve->size;
    size_t kept = first;
    for (size_t i = first, end = sieve->count; i < end; i++) {
        size_t bucket = (size_t)(sieve->survivors[i].key >> BUCKET_SHIFT);
        if (bucket > top)
            continue;
        sieve->survivors[kept++] = sieve->survivors[i];
        sieve->buckets[bucket]++;
        for (spare++; spare >= sieve->buckets[top]; top--)
            spare -= sieve->buckets[top];
    }
    sieve->count = kept;
    sieve->below_ceiling = sieve->size + spare;
    sieve->ceiling = (uint64_t)(top + 1) << BUCKET_SHIFT;
}

bool sieve_pass(struct sieve *sieve, const uint64_t *keys, size_t first, size_t end,
                uint64_t base) {
    while (end > first) {
        size_t before = sieve->count;
        size_t length = (size_t)min_u64(end - first, SLICE_KEYS);
        if (!sieve->buckets)
            length = (size_t)min_u64(length, sieve->size - before);
        if (!reserve(sieve, length))
            return false;
        gather(sieve, keys, end - length, end, base);
        end -= length;
        if (sieve->buckets)
            lower_ceiling(sieve, before);
        else if (sieve->count == sieve->size && !start_counting(sieve))
            return false;
    }
    return true;
}

/* The array of survivors doubles, and the buckets reach up to the largest of the first keys. */
uint64_t sieve_memory(uint64_t size, uint64_t survivors, double log2_key) {
    uint64_t octaves = (uint64_t)fmin(fmax(KEY_BIAS + log2_key, 0), KEY_OCTAVES);
    uint64_t buckets = survivors >= size ? octaves << (KEY_FRACTION_BITS - BUCKET_SHIFT) : 0;
    return (survivors + survivors / 2) * sizeof(struct surviving_key) + buckets * sizeof(uint32_t);
}
