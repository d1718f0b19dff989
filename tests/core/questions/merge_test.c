#include "core/questions/merge.h"
#include "tests/support/counting_allocator.h"
#include "tests/support/suite.h"

enum {
    MAX_SHARDS = 40
};

static struct counting_allocator counter;

static riffle_status start(struct merge *merge, const uint64_t *populations, size_t count,
                           uint64_t number) {
    riffle_seed seed = riffle_seed_from(number);
    return merge_init(merge, populations, count, false, &seed, &counter.allocator);
}

START_TEST(every_item_comes_once_and_in_its_shard_s_order) {
    counting_allocator_init(&counter);
    uint64_t populations[MAX_SHARDS];
    for (size_t i = 0; i < MAX_SHARDS; i++)
        populations[i] = i * 7 % 5;
    for (size_t count = 0; count <= MAX_SHARDS; count++) {
        uint64_t taken[MAX_SHARDS] = {0};
        struct merge merge;
        ck_assert_int_eq(start(&merge, populations, count, count), RIFFLE_OK);
        for (struct merge_pick pick; merge_next(&merge, &pick);)
            ck_assert(pick.shard < count && pick.index == taken[pick.shard]++);
        ck_assert_mem_eq(taken, populations, count * sizeof *taken);
        merge_free(&merge);
    }
    ck_assert_uint_eq(counter.bytes, 0);
}
END_TEST

static uint64_t first_picks(uint64_t seed) {
    static const uint64_t halves[] = {RIFFLE_MAX_SEEN / 2, RIFFLE_MAX_SEEN / 2};
    struct merge merge;
    ck_assert_int_eq(start(&merge, halves, 2, seed), RIFFLE_OK);
    uint64_t bits = 0;
    struct merge_pick pick;
    for (int i = 0; i < 64 && merge_next(&merge, &pick); i++)
        bits = bits << 1 | pick.shard;
    merge_free(&merge);
    return bits;
}

START_TEST(the_seed_decides_the_picks) {
    counting_allocator_init(&counter);
    uint64_t picks = first_picks(1);
    ck_assert_uint_eq(first_picks(1), picks);
    ck_assert_uint_ne(first_picks(2), picks);
}
END_TEST

START_TEST(too_many_items_and_no_memory_are_refused) {
    counting_allocator_init(&counter);
    struct merge merge;
    ck_assert_int_eq(start(&merge, (uint64_t[]){RIFFLE_MAX_SEEN, 1}, 2, 0), RIFFLE_INVALID);
    ck_assert_int_eq(start(&merge, (uint64_t[]){UINT64_MAX, 2}, 2, 0), RIFFLE_INVALID);
    counter.fail_at = 1;
    ck_assert_int_eq(start(&merge, (uint64_t[]){1, 2}, 2, 0), RIFFLE_NO_MEMORY);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_test(tests, every_item_comes_once_and_in_its_shard_s_order);
    tcase_add_test(tests, the_seed_decides_the_picks);
    tcase_add_test(tests, too_many_items_and_no_memory_are_refused);
}
