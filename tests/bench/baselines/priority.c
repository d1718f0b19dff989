/*
 * Pruning goes from the newest item to the oldest, with a heap of the smallest priorities so far,
 * so that nearly every item costs one hash and one comparison and is never read. It also visits
 * every kept entry, so small minibatches wait until enough have gathered to pay for that.
 */
#include "tests/bench/baselines/priority.h"

#include "tests/bench/harness/measure.h"

#include <stdlib.h>

enum {
    WAITING_PER_SLOT = 256
};

struct entries {
    struct priority_entry *array; /* newest first */
    size_t count;
    size_t capacity;
};

struct priority_sampler {
    size_t size;
    uint64_t window;
    uint64_t seen;
    uint64_t *waiting;
    size_t waiting_count;
    uint64_t *heap; /* the largest at index 1; a 0 follows the last, as a sibling that never wins */
    struct entries kept;
    struct entries spare;
};

/* SplitMix64's output for that step. It is one to one, so there are no ties. */
static uint64_t priority_of(uint64_t position) {
    uint64_t word = position * UINT64_C(0x9E3779B97F4A7C15);
    word = (word ^ word >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    word = (word ^ word >> 27) * UINT64_C(0x94D049BB133111EB);
    return word ^ word >> 31;
}

struct priority_sampler *priority_create(size_t size, uint64_t window) {
    struct priority_sampler *sampler = resize_array(NULL, 1, sizeof *sampler);
    *sampler = (struct priority_sampler){
        .size = size,
        .window = window,
        .waiting = resize_array(NULL, size * WAITING_PER_SLOT, sizeof(uint64_t)),
        .heap = resize_array(NULL, size + 2, sizeof(uint64_t))};
    sampler->heap[size + 1] = 0;
    return sampler;
}

void priority_destroy(struct priority_sampler *sampler) {
    free(sampler->waiting);
    free(sampler->heap);
    free(sampler->kept.array);
    free(sampler->spare.array);
    free(sampler);
}

static void replace_largest(uint64_t *heap, size_t size, uint64_t priority) {
    size_t hole = 1;
    for (size_t child = 2; child <= size; child = 2 * hole) {
        child += heap[child + 1] > heap[child];
        if (heap[child] <= priority)
            break;
        heap[hole] = heap[child];
        hole = child;
    }
    heap[hole] = priority;
}

/* Returns the priority that the next older item must be below. */
static uint64_t keep(struct priority_sampler *sampler, struct priority_entry entry) {
    struct entries *kept = &sampler->kept;
    if (kept->count == kept->capacity) {
        kept->capacity = 2 * kept->capacity + sampler->size;
        kept->array = resize_array(kept->array, kept->capacity, sizeof entry);
    }
    kept->array[kept->count++] = entry;
    replace_largest(sampler->heap, sampler->size, entry.priority);
    return sampler->heap[1];
}

/* `end` is the position of the last of the records. */
static void sift_records(struct priority_sampler *sampler, const uint64_t *records, size_t count,
                         uint64_t end) {
    uint64_t expired = sampler->seen - min_u64(sampler->seen, sampler->window);
    uint64_t before = end - count;
    uint64_t stop = max_u64(before, expired);
    uint64_t limit = sampler->heap[1];
    for (uint64_t position = end; position > stop; position--) {
        uint64_t priority = priority_of(position);
        if (__builtin_expect(priority < limit, 0))
            limit = keep(sampler, (struct priority_entry){priority, position,
                                                          records[position - before - 1]});
    }
}

/* Takes in the waiting records and then these, and drops what is expired or outranked. */
static void prune(struct priority_sampler *sampler, const uint64_t *records, size_t count) {
    struct entries old = sampler->kept;
    sampler->kept = sampler->spare;
    sampler->kept.count = 0;
    sampler->spare = old;
    memset(sampler->heap + 1, 0xFF, sampler->size * sizeof *sampler->heap);
    sift_records(sampler, records, count, sampler->seen);
    sift_records(sampler, sampler->waiting, sampler->waiting_count, sampler->seen - count);
    sampler->waiting_count = 0;
    for (size_t i = 0; i < old.count; i++)
        if (old.array[i].priority < sampler->heap[1] &&
            sampler->seen - old.array[i].position < sampler->window)
            keep(sampler, old.array[i]);
}

void priority_insert(struct priority_sampler *sampler, const uint64_t *records, size_t count) {
    sampler->seen += count;
    if (sampler->waiting_count + count > sampler->size * WAITING_PER_SLOT) {
        prune(sampler, records, count);
        return;
    }
    uint64_t *end = sampler->waiting + sampler->waiting_count;
    sampler->waiting_count += count;
    if (count == 1)
        *end = *records;
    else
        memcpy(end, records, count * sizeof *records);
}

static int by_priority(const void *left, const void *right) {
    uint64_t a = ((const struct priority_entry *)left)->priority;
    uint64_t b = ((const struct priority_entry *)right)->priority;
    return (a > b) - (a < b);
}

/* Sorts the entries, and copies out the first `q`. */
static size_t take_smallest(struct priority_entry *entries, size_t count, size_t q,
                            struct priority_entry *picks) {
    qsort(entries, count, sizeof *entries, by_priority);
    count = min_u64(q, count);
    memcpy(picks, entries, count * sizeof *picks);
    return count;
}

size_t priority_sample(struct priority_sampler *sampler, size_t q, uint64_t w,
                       struct priority_entry *picks) {
    prune(sampler, sampler->waiting, 0);
    const struct entries *kept = &sampler->kept;
    struct priority_entry *candidates = resize_array(NULL, kept->count, sizeof *candidates);
    size_t count = 0;
    for (; count < kept->count && sampler->seen - kept->array[count].position < w; count++)
        candidates[count] = kept->array[count];
    count = take_smallest(candidates, count, q, picks);
    free(candidates);
    return count;
}

enum {
    CHECK_SIZE = 10,
    CHECK_WINDOW = 6000
};

/* Each record is the complement of its position. */
static void check_window(struct priority_sampler *sampler, uint64_t w) {
    static struct priority_entry all[CHECK_WINDOW];
    size_t population = min_u64(w, sampler->seen);
    for (size_t age = 0; age < population; age++) {
        uint64_t position = sampler->seen - age;
        all[age] = (struct priority_entry){priority_of(position), position, ~position};
    }
    struct priority_entry expected[CHECK_SIZE];
    struct priority_entry found[CHECK_SIZE];
    size_t count = take_smallest(all, population, CHECK_SIZE, expected);
    if (priority_sample(sampler, CHECK_SIZE, w, found) != count ||
        memcmp(found, expected, count * sizeof *found) != 0)
        fail("the priority sampler gave a wrong sample");
}

void priority_check(void) {
    static const size_t minibatches[] = {1, 7, 2000, 2000, 1, 100, 9000, 2560, 2561, 3, 5999};
    static const uint64_t windows[] = {1, CHECK_SIZE, CHECK_SIZE + 1, 500, 3000, CHECK_WINDOW};
    struct priority_sampler *sampler = priority_create(CHECK_SIZE, CHECK_WINDOW);
    uint64_t *records = NULL;
    for (size_t step = 0; step < 3 * COUNT_OF(minibatches); step++) {
        size_t count = minibatches[step % COUNT_OF(minibatches)];
        records = resize_array(records, count, sizeof *records);
        for (size_t i = 0; i < count; i++)
            records[i] = ~(sampler->seen + i + 1);
        priority_insert(sampler, records, count);
        for (size_t i = 0; step % 3 == 1 && i < COUNT_OF(windows); i++)
            check_window(sampler, windows[i]);
    }
    free(records);
    priority_destroy(sampler);
}
