/* Accounts, and who is admitted when. Sizes are in sixteenths of the limit. */
#include "daemon/base/admission.h"
#include "daemon/base/heap.h"
#include "tests/support/harness/harness.h"

enum {
    KIB = 1024,
    SIXTEENTH = 1024 * KIB,
};

static uv_loop_t loop;
static struct memory memory;
static struct admission_control control;

struct user {
    struct account account;
    struct claim claim;
    unsigned wakes;
};

static void set_up(void) {
    uv_loop_init(&loop);
    memory_init(&memory, 16 * SIXTEENTH);
    admission_init(&control, &memory, &loop);
}

static void tear_down(void) {
    admission_close(&control);
    uv_run(&loop, UV_RUN_DEFAULT);
    ck_assert_int_eq(uv_loop_close(&loop), 0);
}

static void count_wake(struct claim *claim) {
    CONTAINER_OF(claim, struct user, claim)->wakes++;
}

/* A reservation stands for what it holds. */
static struct user *user_with(enum activity activity, size_t sixteenths) {
    struct user *user = scratch_alloc(sizeof *user);
    account_init(&user->account, &memory,
                 activity == ACTIVITY_QUERY ? &memory.queries : &memory.ingest);
    account_reserve(&user->account, sixteenths * SIXTEENTH);
    user->claim = (struct claim){activity, &user->account, .wake = count_wake};
    return user;
}

static struct user *store(size_t sixteenths) {
    struct user *sampler = user_with(ACTIVITY_INSERT, sixteenths);
    account_set_stored(&sampler->account, sixteenths * SIXTEENTH);
    return sampler;
}

static enum verdict claim(struct user *user, size_t sixteenths) {
    user->claim.need = sixteenths * SIXTEENTH;
    return admission_ask(&control, &user->claim);
}

static void leave(struct user *user) {
    account_reserve(&user->account, 0);
    admission_end_turn(&control, &user->account);
}

static void await_wake(struct user *user) {
    while (user->wakes == 0)
        uv_run(&loop, UV_RUN_ONCE);
}

START_TEST(a_block_keeps_its_bytes_through_all_sizes) {
    static const size_t SIZES_KIB[] = {1, 4095, 4096, 9001, 5000, 3, 8192, 0};
    char *block = NULL;
    for (size_t i = 0, old_size = 0; i < COUNT_OF(SIZES_KIB); i++) {
        size_t size = SIZES_KIB[i] * KIB;
        block = allocator_resize(&memory.buffers.allocator, block, old_size, size);
        size_t kept = min_u64(old_size, size);
        ck_assert(kept == 0 || (block[0] == (char)i && memcmp(block, block + 1, kept - 1) == 0));
        ck_assert_uint_eq(memory_used(&memory), heap_footprint(size));
        if (size > 0)
            memset(block, (int)i + 1, size);
        old_size = size;
    }
    ck_assert_uint_eq(memory_used(&memory), 0);
}
END_TEST

static bool grants(struct user *user, enum ceiling ceiling, size_t size) {
    user->account.ceiling = ceiling;
    void *block = allocator_alloc(&user->account.allocator, size);
    allocator_free(&user->account.allocator, block, size);
    return block != NULL;
}

START_TEST(input_is_refused_first_and_queries_last) {
    store(14);
    struct user *source = user_with(ACTIVITY_READ, 0);
    struct user *query = user_with(ACTIVITY_QUERY, 0);
    ck_assert(!grants(source, CEILING_INPUT, KIB));
    ck_assert(grants(source, CEILING_INSERT, SIXTEENTH / 2) &&
              !grants(source, CEILING_INSERT, 2 * SIXTEENTH));
    ck_assert(grants(query, CEILING_QUERY, 2 * SIXTEENTH) &&
              !grants(query, CEILING_QUERY, 4 * SIXTEENTH));
    ck_assert(grants(source, CEILING_NONE, 4 * SIXTEENTH));
    ck_assert_uint_eq(memory_used(&memory), 14 * SIXTEENTH);
}
END_TEST

START_TEST(a_reservation_is_counted_once_and_is_safe_from_others) {
    struct user *owner = user_with(ACTIVITY_INSERT, 4);
    owner->account.ceiling = CEILING_INSERT;
    store(11);
    void *block = allocator_alloc(&owner->account.allocator, SIXTEENTH);
    ck_assert(block && memory_used(&memory) == 15 * SIXTEENTH);

    account_reserve(&owner->account, 0);
    account_transfer(&owner->account, &memory.buffers, SIXTEENTH);
    ck_assert_uint_eq(memory_used(&memory), 11 * SIXTEENTH + heap_footprint(SIXTEENTH));
    allocator_free(&memory.buffers.allocator, block, SIXTEENTH);
    ck_assert(owner->account.used == 0 && memory_used(&memory) == 11 * SIXTEENTH);
}
END_TEST

START_TEST(only_what_is_stored_gets_ingest_refused) {
    store(6);
    struct user *query = user_with(ACTIVITY_QUERY, 10);
    struct user *source = user_with(_i, 0);
    ck_assert_int_eq(claim(source, 10), VERDICT_NEVER);
    ck_assert_int_eq(claim(source, 4), VERDICT_WAIT);
    leave(query);
    await_wake(source);
    ck_assert_int_eq(claim(source, 4), VERDICT_GO);
}
END_TEST

START_TEST(readers_that_block_each_other_take_turns_in_order) {
    struct user *readers[] = {user_with(ACTIVITY_READ, 3), user_with(ACTIVITY_READ, 3),
                              user_with(ACTIVITY_READ, 3)};
    ck_assert_int_eq(claim(readers[0], 13), VERDICT_GO);
    ck_assert_int_eq(claim(readers[1], 13), VERDICT_WAIT);
    ck_assert_int_eq(claim(readers[2], 13), VERDICT_WAIT);
    leave(readers[0]);
    ck_assert_int_eq(claim(readers[2], 13), VERDICT_WAIT);
    ck_assert_int_eq(claim(readers[1], 13), VERDICT_GO);
    leave(readers[1]);
    await_wake(readers[2]);
    ck_assert_int_eq(claim(readers[2], 13), VERDICT_GO);
}
END_TEST

START_TEST(queries_borrow_nothing_that_ingest_waits_for) {
    store(3);
    struct user *holder = user_with(ACTIVITY_QUERY, 3);
    struct user *insert = user_with(ACTIVITY_INSERT, 0);
    struct user *query = user_with(ACTIVITY_QUERY, 0);
    ck_assert_int_eq(claim(query, 2), VERDICT_GO);
    leave(query);
    ck_assert_int_eq(claim(insert, 12), VERDICT_WAIT);
    ck_assert_int_eq(claim(query, 2), VERDICT_WAIT);
    leave(holder);
    ck_assert_int_eq(claim(insert, 12), VERDICT_GO);
    ck_assert_int_eq(claim(query, 2), VERDICT_GO);
}
END_TEST

void suite_add_tests(TCase *tests) {
    harness_attach(tests);
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, a_block_keeps_its_bytes_through_all_sizes);
    tcase_add_test(tests, input_is_refused_first_and_queries_last);
    tcase_add_test(tests, a_reservation_is_counted_once_and_is_safe_from_others);
    tcase_add_loop_test(tests, only_what_is_stored_gets_ingest_refused, ACTIVITY_INSERT,
                        ACTIVITY_QUERY);
    tcase_add_test(tests, readers_that_block_each_other_take_turns_in_order);
    tcase_add_test(tests, queries_borrow_nothing_that_ingest_waits_for);
}
