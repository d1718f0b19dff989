/* The paper's bounds on work and memory, checked by counting as each parameter grows tenfold. */
#include "core/reservoir/reservoir.h"
#include "tests/core/fixture.h"
#include "tests/support/suite.h"

#include <math.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    Q = 10
};

/* For sums of counts whose variance is at most their mean. */
static void expect_near(uint64_t count, double mean) {
    ck_assert_double_eq_tol((double)count, mean, 5 * sqrt(mean) + 1);
}

/* The expected items that one minibatch of n gives to a sample of `total`. */
static double expected_fetches(riffle_kind kind, double size, double n, double total) {
    if (total <= size)
        return n;
    if (kind == RIFFLE_REPLACEMENT)
        return -n * expm1(size * log1p(-1 / total));
    return size * n / total;
}

static void check_fetches(riffle_kind kind, uint64_t size, uint64_t n) {
    struct fixture fixture;
    fixture_open(&fixture, kind, size, RIFFLE_MAX_WINDOW);
    double expected = 0;
    for (uint64_t total = n; total <= 100 * n; total += n)
        expected += expected_fetches(kind, (double)size, (double)n, (double)total);
    expect_near(fixture_insert(&fixture, n, 100), expected);
    ck_assert_uint_eq(riffle_get_stats(fixture.sampler).retained, min_u64(size, 100 * n));
    fixture_close(&fixture);
}

START_TEST(an_insert_fetches_size_times_its_share_of_the_stream) {
    for (uint64_t size = 100; size <= 10000; size *= 10)
        for (uint64_t n = 1; n <= 1000000; n *= 10)
            check_fetches(_i, size, n);
}
END_TEST

static void check_buckets(uint64_t size, uint64_t window) {
    struct fixture fixture;
    fixture_open(&fixture, RIFFLE_FIXED, size, window);
    uint64_t n = window / 10;
    double per_bucket = 0;
    for (uint64_t total = n; total <= window; total += n)
        per_bucket += expected_fetches(RIFFLE_FIXED, (double)size, (double)n, (double)total);
    expect_near(fixture_insert(&fixture, n, 30), 3 * per_bucket);

    uint64_t most = 2 * min_u64(size, window);
    ck_assert_uint_le(fixture_insert(&fixture, 1001 * window - 1, 1), most);
    riffle_stats stats = riffle_get_stats(fixture.sampler);
    ck_assert_uint_eq(stats.retained, min_u64(size, window) + min_u64(size, window - 1));
    ck_assert_uint_le(stats.memory, most * sizeof(struct reservoir_entry) + 512);
    fixture_close(&fixture);
}

START_TEST(a_fixed_window_pays_for_two_buckets) {
    for (uint64_t size = 100; size <= 10000; size *= 10)
        for (uint64_t window = 10; window <= 10000000; window *= 10)
            check_buckets(size, window);
}
END_TEST

START_TEST(memory_follows_the_items_seen) {
    struct fixture fixture;
    fixture_open(&fixture, _i, RIFFLE_MAX_SIZE, RIFFLE_MAX_WINDOW);
    ck_assert_uint_le(fixture.counter.bytes, 512);
    for (uint64_t seen = 1; seen <= 1000; seen++) {
        fixture_insert(&fixture, 1, 1);
        ck_assert_uint_le(fixture.counter.bytes, 512 + 2 * seen * sizeof(struct reservoir_entry));
    }
    fixture_close(&fixture);
}
END_TEST

START_TEST(small_items_need_no_allocation_of_their_own) {
    struct fixture fixture;
    fixture_open(&fixture, _i, 1000, 1000000);
    fixture.feed = (struct feed){.padding = ENTRY_INLINE_BYTES - sizeof(uint64_t)};
    fixture_insert(&fixture, 2000, 2);
    ck_assert_uint_le(fixture.counter.requests, 4);
    fixture_close(&fixture);
}
END_TEST

START_TEST(a_minibatch_that_gives_nothing_allocates_nothing) {
    struct fixture fixture;
    fixture_open(&fixture, _i, 10, RIFFLE_MAX_WINDOW);
    fixture_insert(&fixture, UINT64_C(1) << 50, 1);
    size_t requests = fixture.counter.requests;
    fixture.feed.run_length = 1;
    for (enum form form = 0; form < FORM_COUNT; form++) {
        fixture.feed.form = form;
        ck_assert_uint_eq(fixture_insert(&fixture, 3, 100), 0);
    }
    ck_assert_uint_eq(fixture.counter.requests, requests);
    fixture_close(&fixture);
}
END_TEST

START_TEST(the_cost_estimate_covers_the_fetches) {
    struct fixture fixture;
    fixture_open(&fixture, _i, 1000, 50000);
    for (uint64_t n = 1; n < 1000000; n += n / 2 + 1) {
        struct feed_batch batch;
        feed_open(&batch, &fixture.feed, riffle_get_stats(fixture.sampler).seen, n);
        uint64_t cost = insert_cost(fixture.sampler, &batch.minibatch);
        feed_close(&batch, false);
        ck_assert_uint_le(fixture_insert(&fixture, n, 1), cost + 5 * (uint64_t)sqrt((double)cost));
        ck_assert_uint_le(cost, 4 * 1000 + 2);
    }
    fixture_close(&fixture);
}
END_TEST

static void sample(const struct fixture *fixture, uint64_t q, riffle_pick *picks) {
    uint64_t count;
    ck_assert_int_eq(riffle_sample(fixture->sampler, &(riffle_query){.q = q}, picks, &count),
                     RIFFLE_OK);
    ck_assert_uint_eq(count, q);
}

/* Sets the access to every whole page of the table that holds none of the given entries. */
static void protect_others(const struct entry_table *table, const riffle_pick *picks, size_t count,
                           int access) {
    size_t page_bytes = (size_t)sysconf(_SC_PAGESIZE);
    char *end = (char *)(table->entries + table->count);
    char *page = (char *)table->entries + (0 - (uintptr_t)table->entries) % page_bytes;
    int failures = 0;
    for (; end - page >= (ptrdiff_t)page_bytes; page += page_bytes) {
        bool needed = false;
        for (size_t i = 0; i < count; i++) {
            uintptr_t entry =
                (uintptr_t)picks[i].item.data - offsetof(struct reservoir_entry, bytes);
            needed |= entry + sizeof(struct reservoir_entry) > (uintptr_t)page &&
                      entry < (uintptr_t)page + page_bytes;
        }
        failures += !needed && mprotect(page, page_bytes, access) != 0;
    }
    ck_assert_int_eq(failures, 0);
}

/* The query errors if it visits an entry on any other page than those of its picks. */
static void sample_within(const struct fixture *fixture, const riffle_pick *visited, size_t count) {
    riffle_pick picks[Q];
    size_t requests = fixture->counter.requests;
    for (size_t i = 0; i < reservoir_count(fixture->sampler); i++)
        protect_others(reservoir_table(fixture->sampler, i), visited, count, PROT_NONE);
    sample(fixture, Q, picks);
    for (size_t i = 0; i < reservoir_count(fixture->sampler); i++)
        protect_others(reservoir_table(fixture->sampler, i), visited, count,
                       PROT_READ | PROT_WRITE);
    ck_assert_uint_eq(fixture->counter.requests, requests);
}

/* Adds the picks that a query of a fixed window looks at first, some of which have expired. */
static void pick_from_closed_bucket(const struct fixture *fixture, riffle_pick *picks) {
    riffle_query query = {Q, .seed = seed_combine(&fixture->config.seed, &(riffle_seed){{0}})};
    struct query_env env = {&fixture->config.allocator, &fixture->config.workers};
    struct picking picking = picking_begin(fixture->sampler, &query, &env, picks);
    ck_assert_int_eq(picking_fill(&picking, reservoir_table(fixture->sampler, 0), 0), RIFFLE_OK);
}

START_TEST(a_query_visits_at_most_two_entries_a_pick) {
    for (uint64_t size = 1000; size <= 100000; size *= 10) {
        struct fixture fixture;
        riffle_pick visited[2 * Q];
        fixture_open(&fixture, _i, size, 10 * size);
        fixture_insert(&fixture, 15 * size, 1);
        sample(&fixture, Q, visited);
        if (_i == RIFFLE_FIXED)
            pick_from_closed_bucket(&fixture, visited + Q);
        sample_within(&fixture, visited, _i == RIFFLE_FIXED ? 2 * Q : Q);
        fixture_close(&fixture);
    }
}
END_TEST

START_TEST(only_large_jobs_use_the_workers) {
    static riffle_pick picks[20000];
    struct fixture fixture;
    fixture_open(&fixture, _i, COUNT_OF(picks), 10000000);
    fixture_insert(&fixture, 1000000, 1);
    ck_assert_uint_ge(atomic_exchange(&fixture.pool.tasks, 0), 8);
    fixture_insert(&fixture, 100000, 1);
    sample(&fixture, 1000, picks);
    ck_assert_uint_eq(fixture.pool.tasks, 0);
    sample(&fixture, COUNT_OF(picks), picks);
    ck_assert_uint_ge(fixture.pool.tasks, 4);
    fixture_close(&fixture);
}
END_TEST

void suite_add_tests(TCase *tests) {
    const TTest *for_each_kind[] = {
        an_insert_fetches_size_times_its_share_of_the_stream,
        memory_follows_the_items_seen,
        small_items_need_no_allocation_of_their_own,
        a_minibatch_that_gives_nothing_allocates_nothing,
        the_cost_estimate_covers_the_fetches,
        a_query_visits_at_most_two_entries_a_pick,
        only_large_jobs_use_the_workers,
    };
    for (size_t i = 0; i < COUNT_OF(for_each_kind); i++)
        tcase_add_loop_test(tests, for_each_kind[i], FIRST_RESERVOIR_KIND, END_RESERVOIR_KIND);
    tcase_add_test(tests, a_fixed_window_pays_for_two_buckets);
}
