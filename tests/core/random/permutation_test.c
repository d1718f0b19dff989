#include "core/random/permutation.h"
#include "tests/support/counting_allocator.h"
#include "tests/support/suite.h"

enum {
    N = 3000
};

static struct counting_allocator counter;

static struct rng stream(void) {
    return rng_keyed(&(riffle_seed){{0}}, 1, 0, 0, 0);
}

static void draw(uint64_t n, uint64_t reserved, uint64_t *values) {
    struct permutation permutation;
    struct rng rng = stream();
    counting_allocator_init(&counter);
    ck_assert(permutation_init(&permutation, n, reserved, &counter.allocator));
    for (uint64_t i = 0; i < min_u64(n, reserved); i++)
        values[i] = permutation_next(&permutation, &rng);
    permutation_free(&permutation);
    ck_assert_uint_eq(counter.bytes, 0);
}

static void shuffle_eagerly(uint64_t values[N]) {
    struct rng rng = stream();
    for (uint64_t i = 0; i < N; i++)
        values[i] = i;
    for (uint64_t i = 0; i < N; i++) {
        uint64_t other = i + rng_below(&rng, N - i);
        uint64_t value = values[other];
        values[other] = values[i];
        values[i] = value;
    }
}

START_TEST(any_reservation_gives_a_prefix_of_the_plain_shuffle) {
    static const uint64_t reservations[] = {0, 1, 128, 129, N / 4 - 1, N / 4, N, UINT64_MAX};
    uint64_t expected[N];
    uint64_t values[N];
    shuffle_eagerly(expected);
    for (size_t i = 0; i < COUNT_OF(reservations); i++) {
        draw(N, reservations[i], values);
        ck_assert_mem_eq(values, expected, min_u64(N, reservations[i]) * sizeof values[0]);
    }
}
END_TEST

START_TEST(memory_follows_the_draws_and_not_the_range) {
    uint64_t values[N];
    draw(RIFFLE_MAX_SEEN, PERMUTATION_INLINE_DRAWS, values);
    ck_assert_uint_eq(counter.requests, 0);
    draw(RIFFLE_MAX_SEEN, N, values);
    ck_assert_uint_le(counter.peak_bytes, 4 * sizeof values);

    uint64_t highest = 0;
    for (size_t i = 0; i < N; i++)
        highest = max_u64(highest, values[i]);
    ck_assert(highest > RIFFLE_MAX_SEEN / 2 && highest < RIFFLE_MAX_SEEN);
}
END_TEST

START_TEST(reports_a_lack_of_memory) {
    struct permutation permutation;
    counting_allocator_init(&counter);
    counter.fail_at = 1;
    ck_assert(!permutation_init(&permutation, N, N, &counter.allocator));
    permutation_free(&permutation);
    ck_assert(
        !permutation_init(&permutation, RIFFLE_MAX_SEEN, RIFFLE_MAX_SEEN, &counter.allocator));
    permutation_free(&permutation);
    ck_assert_uint_eq(counter.bytes, 0);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, any_reservation_gives_a_prefix_of_the_plain_shuffle);
    tcase_add_test(tests, memory_follows_the_draws_and_not_the_range);
    tcase_add_test(tests, reports_a_lack_of_memory);
}
