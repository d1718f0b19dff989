#include "daemon/base/pool.h"

#include "tests/support/harness/scratch.h"

#include <stdatomic.h>
#include <sys/resource.h>
#include <unistd.h>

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
    pool = pool_start(&loop, workers, "test", false);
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

static void run_outsider(struct job *job) {
    (void)job;
    for (size_t i = 0; i < STRANDS; i++)
        ck_assert_uint_eq(ran[i], i > 0);
    tasks_run++;
}

START_TEST(a_job_waits_for_only_one_job_of_each_strand) {
    start(1);
    struct job gate = {.run = wait_at_gate};
    struct job outsider = {.run = run_outsider};
    pool_submit(pool, &gate, &strands[0]);
    submit_to_strands(STRANDS);
    pool_submit(pool, &outsider, NULL);
    gate_open = true;
    finish();
    ck_assert_uint_eq(tasks_run, 1);
}
END_TEST

START_TEST(a_paused_strand_takes_up_no_worker) {
    start(1);
    struct job pause = {.pauses_strand = true};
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

static void pause_twice(struct job *job) {
    ck_assert_uint_eq(ran[0], 0);
    job->pauses_strand = ++tasks_run <= 2;
}

static void retry_if_paused(struct job *job) {
    if (job->pauses_strand)
        pool_retry(pool, job);
}

START_TEST(a_job_that_is_retried_keeps_its_place) {
    start(2);
    struct job stubborn = {.run = pause_twice, .done = retry_if_paused};
    pool_submit(pool, &stubborn, &strands[0]);
    submit_to_strands(1);
    finish();
    ck_assert_uint_eq(tasks_run, 3);
    ck_assert_uint_eq(done[0], JOBS / STRANDS);
}
END_TEST

static int niceness;

static void note_niceness(struct job *job) {
    (void)job;
    niceness = getpriority(PRIO_PROCESS, (id_t)gettid());
}

START_TEST(only_background_threads_give_way) {
    int own = getpriority(PRIO_PROCESS, 0);
    uv_loop_init(&loop);
    pool = pool_start(&loop, 1, "test", _i);
    struct job job = {.run = note_niceness};
    pool_submit(pool, &job, NULL);
    finish();
    ck_assert_int_eq(getpriority(PRIO_PROCESS, 0), own);
    ck_assert_int_eq(niceness > own, _i && own < PRIO_MAX - 1);
}
END_TEST

void suite_add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_strand_keeps_its_order, 1, 4);
    tcase_add_loop_test(tests, parallel_fors_nest, 1, 4);
    tcase_add_test(tests, a_job_waits_for_only_one_job_of_each_strand);
    tcase_add_test(tests, a_paused_strand_takes_up_no_worker);
    tcase_add_test(tests, a_job_that_is_retried_keeps_its_place);
    tcase_add_loop_test(tests, only_background_threads_give_way, 0, 2);
}
