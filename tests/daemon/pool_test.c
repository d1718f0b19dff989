#include "daemon/base/pool.h"

#include "tests/support/harness/scratch.h"

#include <stdatomic.h>

enum {
    JOBS = 2000,
    STRANDS = 4,
    TASKS = 16,
};

static uv_loop_t loop;
static struct pool *pool;
static struct strand strands[STRANDS];
static struct job jobs[JOBS];

/* Not atomic, so that ThreadSanitizer checks that a strand orders them. */
static size_t ran[STRANDS];
static size_t done[STRANDS];
static atomic_uint tasks_run;
static atomic_bool gate_open;

static void start(unsigned workers) {
    uv_loop_init(&loop);
    pool = pool_start(&loop, workers, "test");
    ck_assert_ptr_nonnull(pool);
    for (size_t i = 0; i < STRANDS; i++)
        strand_init(&strands[i]);
}

static void finish(void) {
    uv_run(&loop, UV_RUN_DEFAULT);
    ck_assert_uint_eq(pool_outstanding(pool), 0);
    pool_stop(pool);
    uv_run(&loop, UV_RUN_DEFAULT);
    ck_assert_int_eq(uv_loop_close(&loop), 0);
}

static void count_turn(size_t *turns, const struct job *job) {
    size_t index = (size_t)(job - jobs);
    REQUIRE(turns[index % STRANDS]++ == index / STRANDS, "job %zu is out of turn", index);
}

static void run_in_turn(struct job *job) {
    count_turn(ran, job);
}

static void finish_in_turn(struct job *job) {
    count_turn(done, job);
}

static void submit_to_strands(size_t strand_count) {
    for (size_t i = 0; i < JOBS; i++) {
        jobs[i] = (struct job){.run = run_in_turn, .done = finish_in_turn};
        if (i % STRANDS < strand_count)
            pool_submit(pool, &jobs[i], &strands[i % STRANDS]);
    }
}

START_TEST(a_strand_keeps_its_order) {
    start((unsigned)_i);
    submit_to_strands(STRANDS);
    finish();
    for (size_t i = 0; i < STRANDS; i++)
        ck_assert_uint_eq(done[i], JOBS / STRANDS);
}
END_TEST

static void spread_further(void *depth_left, size_t index) {
    (void)index;
    unsigned left = *(unsigned *)depth_left;
    riffle_workers workers = pool_workers(pool);
    if (left-- > 0)
        workers_run(&workers, TASKS, spread_further, &left);
    else
        tasks_run++;
}

static void run_nested(struct job *job) {
    (void)job;
    spread_further(&(unsigned){3}, 0);
}

START_TEST(parallel_fors_nest) {
    start((unsigned)_i);
    struct job job = {.run = run_nested};
    pool_submit(pool, &job, NULL);
    finish();
    ck_assert_uint_eq(tasks_run, TASKS * TASKS * TASKS);
}
END_TEST

static void wait_at_gate(struct job *job) {
    (void)job;
    WAIT_UNTIL(gate_open);
}

static void run_query(struct job *job) {
    (void)job;
    ck_assert_uint_le(ran[0] + ran[1] + ran[2] + ran[3], 1);
    tasks_run++;
}

START_TEST(a_query_overtakes_queued_inserts) {
    start(1);
    struct job gate = {.run = wait_at_gate};
    struct job query = {.run = run_query};
    pool_submit(pool, &gate, &strands[0]);
    submit_to_strands(STRANDS);
    pool_submit(pool, &query, NULL);
    gate_open = true;
    finish();
    ck_assert_uint_eq(tasks_run, 1);
}
END_TEST

START_TEST(a_paused_strand_takes_up_no_worker) {
    start(1);
    struct job pause = {0};
    struct job other = {.run = run_nested};
    pool_submit(pool, &pause, &strands[0]);
    submit_to_strands(1);
    pool_submit(pool, &other, &strands[1]);
    while (pool_outstanding(pool) > JOBS / STRANDS)
        uv_run(&loop, UV_RUN_ONCE);
    ck_assert_uint_eq(ran[0], 0);
    pool_resume(pool, &strands[0]);
    finish();
    ck_assert_uint_eq(done[0], JOBS / STRANDS);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_strand_keeps_its_order, 1, 4);
    tcase_add_loop_test(tests, parallel_fors_nest, 1, 4);
    tcase_add_test(tests, a_query_overtakes_queued_inserts);
    tcase_add_test(tests, a_paused_strand_takes_up_no_worker);
}
