#include "core/random/rng.h"
#include "daemon/base/heap.h"
#include "tests/support/suite.h"

#include <pthread.h>
#include <stdatomic.h>

enum {
    KIB = 1024,
    ALLOWANCE = 4096 * KIB,
    THREADS = 4,
    HELD = 64,
    STEPS = 4000,
};

START_TEST(a_footprint_covers_the_block_and_a_sixteenth_at_most) {
    size_t before = 0;
    for (size_t size = 1; size <= (size_t)600 * KIB; size++) {
        size_t bytes = heap_footprint(size) - HEAP_BLOCK_OVERHEAD;
        if (bytes < size || bytes > size + size / 16 || bytes < before)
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
        blocks[i] = heap_resize(blocks[i], sizes[i], size, step % 500 < 400 ? ALLOWANCE : 0);
        spoiled += !is_filled(blocks[i], min_u64(sizes[i], size), byte);
        if (size > 0)
            memset(blocks[i], byte, size);
        sizes[i] = size;
        if (step % 1000 == 0)
            heap_trim();
    }
    return NULL;
}

START_TEST(blocks_keep_their_bytes_while_the_allowance_comes_and_goes) {
    pthread_t threads[THREADS];
    size_t numbers[THREADS];
    heap_tune();
    heap_use_one_arena();
    heap_want_huge_pages(true);
    for (size_t i = 0; i < THREADS; i++) {
        numbers[i] = i;
        ck_assert_int_eq(pthread_create(&threads[i], NULL, churn, &numbers[i]), 0);
    }
    for (size_t i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    heap_trim();
    ck_assert_uint_eq(spoiled, 0);
}
END_TEST

static void take_and_give(size_t count, size_t size, size_t allowance) {
    void *blocks[200];
    for (size_t i = 0; i < count; i++)
        blocks[i] = heap_resize(NULL, 0, size, allowance);
    for (size_t i = 0; i < count; i++)
        heap_resize(blocks[i], size, 0, allowance);
}

START_TEST(freed_blocks_are_kept_only_within_the_allowance) {
    const size_t size = (size_t)100 * KIB;
    take_and_give(200, size, ALLOWANCE);
    ck_assert_uint_le(heap_kept_bytes(), ALLOWANCE + heap_footprint(size));
    ck_assert(HEAP_ONLY_MALLOC || heap_kept_bytes() > ALLOWANCE / 2);
    take_and_give(20, 8, 0);
    ck_assert_uint_eq(heap_kept_bytes(), 0);
    take_and_give(10, size, ALLOWANCE);
    heap_trim();
    ck_assert_uint_eq(heap_kept_bytes(), 0);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, a_footprint_covers_the_block_and_a_sixteenth_at_most);
    tcase_add_test(tests, blocks_keep_their_bytes_while_the_allowance_comes_and_goes);
    tcase_add_test(tests, freed_blocks_are_kept_only_within_the_allowance);
}
