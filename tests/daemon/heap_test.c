#include "core/random/rng.h"
#include "daemon/base/heap.h"
#include "tests/support/harness/harness.h"

#include <pthread.h>
#include <stdatomic.h>

enum {
    KIB = 1024,
    MIB = 1024 * KIB,
    THREADS = 4,
    HELD = 64,
    STEPS = 4000,
};

START_TEST(a_footprint_covers_the_block_and_little_more) {
    ck_assert_uint_eq(heap_footprint(0), 0);
    size_t before = 0;
    for (size_t size = 1; size <= (size_t)600 * KIB; size++) {
        size_t bytes = heap_footprint(size);
        if (bytes < size || bytes > size + 16 || bytes < before)
            ck_abort_msg("%zu bytes take %zu", size, bytes);
        before = bytes;
    }
}
END_TEST

static atomic_size_t spoiled;

static bool is_filled(const char *block, size_t size, char byte) {
    return size == 0 || (block[0] == byte && memcmp(block, block + 1, size - 1) == 0);
}

/* Each block has a byte of its own, so one that is handed out twice shows. */
static void *churn(void *argument) {
    size_t number = *(const size_t *)argument;
    riffle_seed seed = riffle_seed_from(number);
    struct rng rng = rng_keyed(&seed, 0, 0, 0, 0);
    char *blocks[HELD] = {0};
    size_t sizes[HELD] = {0};
    for (size_t step = 0; step < STEPS + HELD; step++) {
        size_t i = step < STEPS ? rng_below(&rng, HELD) : step - STEPS;
        char byte = (char)(number * HELD + i);
        uint64_t bits = step % 100 == 0 ? 23 : rng_below(&rng, 20);
        size_t size = step < STEPS && step % 3 ? rng_below(&rng, UINT64_C(1) << bits) : 0;
        spoiled += !is_filled(blocks[i], sizes[i], byte);
        blocks[i] = heap_resize(blocks[i], sizes[i], size);
        spoiled += !is_filled(blocks[i], min_u64(sizes[i], size), byte);
        if (size > 0)
            memset(blocks[i], byte, size);
        sizes[i] = size;
        if (step % 1000 == 0)
            heap_trim(0);
    }
    return NULL;
}

START_TEST(blocks_keep_their_bytes_while_other_threads_trim) {
    pthread_t threads[THREADS];
    size_t numbers[THREADS];
    heap_init();
    heap_set_limit((uint64_t)16 * MIB);
    for (size_t i = 0; i < THREADS; i++) {
        numbers[i] = i;
        ck_assert_int_eq(pthread_create(&threads[i], NULL, churn, &numbers[i]), 0);
    }
    for (size_t i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    ck_assert_uint_eq(spoiled, 0);
}
END_TEST

START_TEST(a_trim_is_needed_once_for_what_was_freed) {
    enum {
        BLOCKS = 400,
        SIZE = 100 * KIB,
        BYTES = BLOCKS * SIZE
    };
    if (harness_is_sanitized())
        return;
    heap_init();
    heap_set_limit((uint64_t)4 * BYTES);
    void *blocks[BLOCKS];
    for (size_t i = 0; i < BLOCKS; i++)
        blocks[i] = memset(heap_resize(NULL, 0, SIZE), 1, SIZE);
    ck_assert(!heap_needs_trim(BYTES));

    for (size_t i = 0; i < BLOCKS; i += 2)
        heap_resize(blocks[i], SIZE, 0);
    ck_assert(heap_needs_trim(BYTES / 2));
    heap_set_busy(true);
    ck_assert(!heap_needs_trim(BYTES / 2));
    heap_set_limit(BYTES);
    ck_assert(heap_needs_trim(BYTES / 2));
    heap_trim(BYTES / 2);
    ck_assert(!heap_needs_trim(BYTES / 2));

    /* Memory that is not counted, such as a library's, is no reason to trim again and again. */
    heap_trim(0);
    ck_assert(!heap_needs_trim(0));
    for (size_t i = 1; i < BLOCKS; i += 2)
        heap_resize(blocks[i], SIZE, 0);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, a_footprint_covers_the_block_and_little_more);
    tcase_add_test(tests, blocks_keep_their_bytes_while_other_threads_trim);
    tcase_add_test(tests, a_trim_is_needed_once_for_what_was_freed);
}
